package terraform

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
)

type attributes map[string]json.RawMessage

// A block is a resource or one of its nested blocks.
type block struct {
	kind   string
	values attributes
	// unknown has the shape of values, and true where only an apply will tell.
	unknown       attributes
	read, ignored map[string]bool
	children      map[string][]*block
}

func newBlock(kind string, values, unknown attributes) *block {
	return &block{kind, values, unknown, map[string]bool{}, map[string]bool{}, map[string][]*block{}}
}

func (b *block) String() string {
	if name := b.text("name"); name != "" {
		return fmt.Sprintf("%s %q", b.kind, name)
	}
	return b.kind
}

// get returns an attribute, or fallback if it is null or not known yet.
// One of another type stays unread, and so is reported.
func get[T any](b *block, key string, fallback T) T {
	value := fallback
	if json.Unmarshal(b.values[key], &value) != nil {
		return fallback
	}
	b.read[key] = true
	return value
}

func (b *block) text(key string) string { return get(b, key, "") }
func (b *block) flag(key string) bool   { return get(b, key, false) }

// list leaves out the items that are not known yet.
func (b *block) list(key string) []string {
	return slices.DeleteFunc(get[[]string](b, key, nil), func(item string) bool { return item == "" })
}

// number also takes one that the schema keeps in a string.
func (b *block) number(key string, fallback int) int {
	if n, err := strconv.Atoi(b.text(key)); err == nil {
		return n
	}
	return get(b, key, fallback)
}

// known is false for an attribute that only an apply will give a value.
func (b *block) known(key string) bool { return b.values[key] != nil }

// ignore marks attributes that make no difference to a request.
func (b *block) ignore(keys ...string) {
	for _, key := range keys {
		b.ignored[key] = true
	}
}

// pending reports whether the plan says that an apply will decide the whole attribute.
func (b *block) pending(key string) bool { return string(b.unknown[key]) == "true" }

func (b *block) keys() []string {
	keys := slices.AppendSeq(slices.Collect(maps.Keys(b.values)), maps.Keys(b.unknown))
	slices.Sort(keys)
	return slices.Compact(keys)
}

func (b *block) blocks(kind string) []*block {
	if !b.read[kind] {
		var unknown []attributes
		_ = json.Unmarshal(b.unknown[kind], &unknown) // true, for a whole block, leaves none to read
		all := get[[]attributes](b, kind, nil)
		unknown = append(unknown, make([]attributes, len(all))...)
		for i, values := range all {
			b.children[kind] = append(b.children[kind], newBlock(kind, values, unknown[i]))
		}
	}
	return b.children[kind]
}

// gaps describes each attribute that is not known yet, or that is set and that nothing asked for.
func (b *block) gaps() []string {
	var found []string
	for _, key := range b.keys() {
		switch {
		case b.ignored[key]:
		case b.pending(key):
			found = append(found, b.notKnown(key))
		case !b.read[key] && !isZero(b.values[key]):
			found = append(found, fmt.Sprintf("%s of %s is not modelled", key, b))
		case b.children[key] == nil && hasTrue(b.unknown[key]):
			found = append(found, "a part of "+b.notKnown(key))
		}
		for _, child := range b.children[key] {
			found = append(found, child.gaps()...)
		}
	}
	return found
}

func (b *block) notKnown(key string) string {
	return fmt.Sprintf("%s of %s is not known until apply, and is left empty", key, b)
}

// hasTrue looks into a list or a map of flags.
func hasTrue(value json.RawMessage) bool {
	var list []bool
	var object map[string]bool
	return json.Unmarshal(value, &list) == nil && slices.Contains(list, true) ||
		json.Unmarshal(value, &object) == nil && slices.Contains(slices.Collect(maps.Values(object)), true)
}

func isZero(value json.RawMessage) bool {
	var list []json.RawMessage
	var object attributes
	return slices.Contains([]string{"", `""`, "0", "false"}, string(value)) ||
		json.Unmarshal(value, &list) == nil && len(list) == 0 ||
		json.Unmarshal(value, &object) == nil && len(object) == 0
}
