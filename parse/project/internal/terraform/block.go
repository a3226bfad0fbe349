package terraform

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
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

	// written is nil unless the block is from .tf files. Excerpts then hold the
	// pieces of it that were copied into generated code.
	written  *tfconfig.Block
	excerpts []source.Span
}

func newBlock(kind string, values, unknown attributes) *block {
	return &block{
		kind: kind, values: values, unknown: unknown,
		read: map[string]bool{}, ignored: map[string]bool{}, children: map[string][]*block{},
	}
}

func (b *block) String() string {
	if name := b.text("name"); name != "" && !b.hasStandIn("name") {
		return fmt.Sprintf("%s %q", b.kind, name)
	}
	return b.kind
}

func (b *block) set(key, text string) { b.values[key], _ = json.Marshal(text) }

// get returns an attribute, or fallback if it is null or not known yet.
// One of another type stays unread, and so is reported.
func get[T any](b *block, key string, fallback T) T {
	value := fallback
	if b.known(key) && json.Unmarshal(b.values[key], &value) != nil {
		return fallback
	}
	b.read[key] = true
	return value
}

// A scalar is a string, or a number or a Boolean that Terraform would convert to one.
type scalar string

func (s *scalar) UnmarshalJSON(text []byte) error {
	if bytes.ContainsAny(text[:1], `"[{n`) {
		return json.Unmarshal(text, (*string)(s))
	}
	*s = scalar(text)
	return nil
}

func (b *block) text(key string) string { return string(get(b, key, scalar(""))) }

// word is for an attribute that the provider reads in any case.
func (b *block) word(key string) string { return strings.ToLower(b.text(key)) }

func (b *block) flag(key string) bool { return b.flagOr(key, false) }

func (b *block) flagOr(key string, fallback bool) bool {
	return parsed(b, key, fallback, strconv.ParseBool)
}

func (b *block) number(key string, fallback int) int { return parsed(b, key, fallback, strconv.Atoi) }

// parsed leaves unread, and so reports, text that does not parse.
func parsed[T any](b *block, key string, fallback T, parse func(string) (T, error)) T {
	text := b.text(key)
	value, err := parse(text)
	if err != nil {
		b.read[key] = b.read[key] && text == ""
		return fallback
	}
	return value
}

// list leaves out the items that are not known yet.
func (b *block) list(key string) (items []string) {
	for _, item := range get[[]json.RawMessage](b, key, nil) {
		var group []scalar // before Terraform 0.12, a list was put in brackets again
		if json.Unmarshal(item, &group) != nil {
			group = make([]scalar, 1)
			_ = json.Unmarshal(item, &group[0]) // an object is no item
		}
		for _, item := range group {
			if item != "" {
				items = append(items, string(item))
			}
		}
	}
	return items
}

// known is false for an attribute that is left out, or that only an apply will give a value.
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
	keys := slices.Concat(slices.Collect(maps.Keys(b.values)), slices.Collect(maps.Keys(b.unknown)),
		slices.Collect(maps.Keys(b.children)), b.writtenKeys())
	slices.Sort(keys)
	return slices.Compact(keys)
}

func (b *block) blocks(kind string) []*block {
	switch {
	case b.read[kind]:
	case b.written != nil:
		b.children[kind], b.read[kind] = b.writtenBlocks(kind), true
	default:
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

// blocksOf is for blocks whose name differs between providers.
func (b *block) blocksOf(kinds []string) (blocks []*block) {
	for _, kind := range kinds {
		blocks = append(blocks, b.blocks(kind)...)
	}
	return blocks
}

// addGaps reports each attribute that is not known, or that is set and that nothing asked for.
func (r *reader) addGaps(b *block) {
	if b.written != nil {
		r.addGuesses(b.written.CopyGuesses)
	}
	for _, key := range b.keys() {
		switch {
		case b.ignored[key]:
		case b.pending(key):
			r.gap(b.span(key), "%s", b.notKnown(key))
		case !b.read[key] && b.isSet(key):
			r.gap(b.span(key), "%s of %s is not modelled", key, b)
		case b.children[key] == nil && hasTrue(b.unknown[key]):
			r.gap(b.span(key), "a part of %s", b.notKnown(key))
		case b.read[key]:
			r.addGuesses(b.guesses(key))
		}
		for _, child := range b.children[key] {
			r.addGaps(child)
		}
	}
}

// isSet reports whether the user gave an attribute a value, or wrote a block of that kind.
func (b *block) isSet(key string) bool {
	return !isZero(b.values[key]) || b.written != nil && b.written.Blocks[key] != nil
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

// isZero reports whether a value is what the provider gives an attribute that is not set.
func isZero(value json.RawMessage) bool {
	if slices.Contains([]string{"", `""`, "0", `"0"`, "false", `"false"`}, string(value)) {
		return true
	}
	var list []json.RawMessage
	if json.Unmarshal(value, &list) == nil {
		return len(list) == 0
	}
	var object attributes
	return json.Unmarshal(value, &object) == nil && len(object) == 0
}
