package message

import (
	"slices"
	"strings"
)

// A Name is a header's name as it was written. It carries a hash of its
// lower-case form, so that comparing two names seldom reads their text.
type Name struct {
	text string
	hash uint32
}

// NewName returns the name spelled text.
func NewName(text string) Name {
	hash := uint32(2166136261) // FNV-1a
	for i := range len(text) {
		hash = (hash ^ uint32(text[i]|0x20)) * 16777619
	}
	return Name{text, hash}
}

func (n Name) String() string { return n.text }

// Is reports whether two names are the same but for case.
func (n Name) Is(other Name) bool {
	return n.hash == other.hash && (n.text == other.text || strings.EqualFold(n.text, other.text))
}

// A Field is one header line.
type Field struct {
	Name  Name
	Value string
}

// A Header is a list of lines that keeps their order, case and repeats.
type Header []Field

// Lookup returns the first line of that name.
func (h Header) Lookup(name Name) (value string, ok bool) {
	for i := range h {
		if h[i].Name.Is(name) {
			return h[i].Value, true
		}
	}
	return "", false
}

// Get returns the first line of that name, or "".
func (h Header) Get(name Name) string {
	value, _ := h.Lookup(name)
	return value
}

// Has reports whether there is a line of that name.
func (h Header) Has(name Name) bool {
	_, ok := h.Lookup(name)
	return ok
}

// Joined returns every line of that name, joined by ", ".
func (h Header) Joined(name Name) (value string, ok bool) {
	var joined []byte // only if there is a second line
	for i := range h {
		switch {
		case !h[i].Name.Is(name):
		case !ok:
			value, ok = h[i].Value, true
		case joined == nil:
			joined = []byte(value)
			fallthrough
		default:
			joined = append(append(joined, ", "...), h[i].Value...)
		}
	}
	if joined != nil {
		return string(joined), true
	}
	return value, ok
}

// Size returns how many bytes the lines take in HTTP/1.1.
func (h Header) Size() int {
	size := 0
	for i := range h {
		size += len(h[i].Name.text) + len(": ") + len(h[i].Value) + len("\r\n")
	}
	return size
}

// Clone returns a copy that shares no storage.
func (h Header) Clone() Header { return slices.Clone(h) }

// Add appends a line.
func (h *Header) Add(name Name, value string) { *h = append(*h, Field{name, value}) }

// Set replaces every line of that name with one at the end, as Varnish does.
func (h *Header) Set(name Name, value string) {
	h.Unset(name)
	h.Add(name, value)
}

// Unset removes every line of that name.
func (h *Header) Unset(name Name) {
	fields, kept := *h, 0
	for i := range fields {
		if fields[i].Name.Is(name) {
			continue
		}
		if kept < i {
			fields[kept] = fields[i]
		}
		kept++
	}
	*h = fields[:kept]
}
