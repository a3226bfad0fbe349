// Package jsdata reads the data in a JSON or JavaScript file, and runs nothing.
//
// It takes as much of the language as people use to write down a value: literals,
// names that stand for them, strings joined by + or in a template, and the text
// of another file by readFileSync. Every value knows where it was written.
package jsdata

import (
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// A Kind is the type of a value.
type Kind uint8

// The kinds.
const (
	Null Kind = iota
	Bool
	Number
	String
	Array
	Object
	// Module is what require returns, or a function of it.
	Module
)

func (k Kind) String() string {
	return [...]string{"null", "true or false", "a number", "a string", "an array", "an object", "a module"}[k]
}

// A Value is a scalar, an array or an object.
type Value struct {
	Kind Kind
	Span source.Span
	// Text is a scalar's string form, or the name of a module and its function.
	Text   string
	Items  []*Value
	Fields []Field

	// pieces say where each stretch of a string was written.
	pieces []source.Piece
}

// A Field is a property of an object.
type Field struct {
	Key     string
	KeySpan source.Span
	*Value
}

// Get returns the last property of that name, or nil. The receiver may be nil.
func (v *Value) Get(key string) *Value {
	for i := 0; v != nil && i < len(v.Fields); i++ {
		if f := v.Fields[len(v.Fields)-1-i]; f.Key == key {
			return f.Value
		}
	}
	return nil
}

// File returns a string as a file, whose places lead back to where it was written.
func (v *Value) File() *source.File {
	home := v.Span.File
	if len(v.pieces) > 0 {
		home = v.pieces[0].From
	}
	return source.Rendered(home, v.Text, v.pieces)
}

// A stringBuilder puts a string together from stretches of files.
type stringBuilder struct {
	text   strings.Builder
	pieces []source.Piece
}

// add appends text, which is what was written at from or else what that stands for.
func (b *stringBuilder) add(text string, from source.Span) {
	if text != "" {
		b.pieces = append(b.pieces, source.Piece{
			At: source.Pos(b.text.Len()), Copied: text == from.Text(),
			From: from.File, Start: from.Start, End: from.End,
		})
		b.text.WriteString(text)
	}
}

func (b *stringBuilder) addValue(v *Value) {
	if v.pieces == nil {
		b.add(v.Text, v.Span)
		return
	}
	for _, piece := range v.pieces {
		piece.At += source.Pos(b.text.Len())
		b.pieces = append(b.pieces, piece)
	}
	b.text.WriteString(v.Text)
}

func (b *stringBuilder) value(span source.Span) *Value {
	return &Value{Kind: String, Span: span, Text: b.text.String(), pieces: b.pieces}
}
