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
	kind     string
	values   attributes
	read     map[string]bool
	children map[string][]*block
}

func newBlock(kind string, values attributes) *block {
	return &block{kind: kind, values: values, read: map[string]bool{}, children: map[string][]*block{}}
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

func (b *block) text(key string) string   { return get(b, key, "") }
func (b *block) flag(key string) bool     { return get(b, key, false) }
func (b *block) list(key string) []string { return get[[]string](b, key, nil) }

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
		b.read[key] = true
	}
}

func (b *block) keys() []string { return slices.Sorted(maps.Keys(b.values)) }

func (b *block) blocks(kind string) []*block {
	if !b.read[kind] {
		for _, values := range get[[]attributes](b, kind, nil) {
			b.children[kind] = append(b.children[kind], newBlock(kind, values))
		}
	}
	return b.children[kind]
}

// unread describes each attribute that is set and that nothing asked for.
func (b *block) unread() []string {
	var found []string
	for _, key := range b.keys() {
		if !b.read[key] && !isZero(b.values[key]) {
			found = append(found, fmt.Sprintf("%s of %s is not modelled", key, b))
		}
		for _, child := range b.children[key] {
			found = append(found, child.unread()...)
		}
	}
	return found
}

func isZero(value json.RawMessage) bool {
	var list []json.RawMessage
	var object attributes
	return slices.Contains([]string{`""`, "0", "false"}, string(value)) ||
		json.Unmarshal(value, &list) == nil && len(list) == 0 ||
		json.Unmarshal(value, &object) == nil && len(object) == 0
}
