package tfconfig

import (
	"strings"

	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/project/internal/tffunc"
)

// Fastly gives IDs on the first apply. Addresses stand in for them, so that
// the items of a dictionary find it just as they do in a state.

// IDAttribute returns the attribute that holds the ID of a kind of block, or "" if it has none.
func IDAttribute(kind string) string {
	switch kind {
	case "dictionary":
		return "dictionary_id"
	case "acl", "cdn_acl":
		return "acl_id"
	case "dynamicsnippet", "dynamic_snippet", "dynamic_vcl_snippet":
		return "snippet_id"
	}
	return ""
}

// OwnID returns the attribute other than "id" that holds a resource's own ID, or "" if there is none.
func OwnID(resourceType string) string {
	return IDAttribute(strings.TrimPrefix(resourceType, "fastly_service_"))
}

// BlockID returns the ID of a service's dictionary, ACL or dynamic snippet.
func BlockID(service, name string) string { return service + "/" + name }

// withIDs adds its ID to each of a service's blocks of a kind.
func withIDs(blocks cty.Value, kind, service string) cty.Value {
	if !tffunc.IsSequence(blocks) {
		return blocks
	}
	items := blocks.AsValueSlice()
	for i, item := range items {
		if !tffunc.IsMapping(item) || item.LengthInt() == 0 {
			continue
		}
		fields, name := item.AsValueMap(), ""
		switch value := fields["name"]; {
		case value == cty.NilVal || value.IsNull():
		case value.Type() == cty.String:
			name = value.AsString()
		case asUnknown(value) != nil:
			name = standInText(asUnknown(value).path)
		}
		fields[IDAttribute(kind)] = cty.StringVal(BlockID(service, name))
		items[i] = cty.ObjectVal(fields)
	}
	return cty.TupleVal(items)
}
