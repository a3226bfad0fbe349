package stdlib

import "github.com/google/uuid"

// parseUUID takes only the form with four dashes.
func parseUUID(s string) (uuid.UUID, bool) {
	id, err := uuid.Parse(s)
	return id, err == nil && len(s) == 36
}

// IsUUID is uuid.is_valid.
func IsUUID(s string) bool {
	_, ok := parseUUID(s)
	return ok
}

// IsUUIDVersion returns uuid.is_version3 or one of its siblings.
func IsUUIDVersion(version uuid.Version) func(string) bool {
	return func(s string) bool {
		id, ok := parseUUID(s)
		return ok && id.Version() == version
	}
}

// NamedUUID returns uuid.version3 or uuid.version5.
func NamedUUID(derive func(uuid.UUID, []byte) uuid.UUID) func(namespace, name string) (string, bool) {
	return func(namespace, name string) (string, bool) {
		space, ok := parseUUID(namespace)
		if !ok {
			return "", false
		}
		return derive(space, []byte(name)).String(), true
	}
}
