package terraform

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/internal/ascii"
	"github.com/vcl/vcl/parse/source"
)

// code is VCL that is being written.
type code struct {
	strings.Builder
	// pieces lead back to .tf files.
	pieces []source.Piece
}

// from says that what is written next comes of a place.
func (c *code) from(at source.Span) { c.piece(at, false) }

func (c *code) piece(at source.Span, copied bool) {
	if at.File != nil {
		c.pieces = append(c.pieces,
			source.Piece{At: source.Pos(c.Len()), Start: at.Start, End: at.End, From: at.File, Copied: copied})
	}
}

// write adds text that comes of a block, and holds its excerpts in order.
func (c *code) write(text string, b *block) {
	// An excerpt is looked for from the end, as a short one may also be a part of a name before it.
	starts, end := make([]int, len(b.excerpts)), len(text)
	for i, excerpt := range slices.Backward(b.excerpts) {
		if starts[i] = strings.LastIndex(text[:end], excerpt.Text()); starts[i] >= 0 {
			end = starts[i]
		}
	}
	done := 0
	for i, excerpt := range b.excerpts {
		if starts[i] >= 0 {
			c.from(b.firstLine())
			c.WriteString(text[done:starts[i]])
			c.piece(excerpt, true)
			c.WriteString(excerpt.Text())
			done = starts[i] + len(excerpt.Text())
		}
	}
	c.from(b.firstLine())
	c.WriteString(text[done:])
}

// done returns the code of a service.
func (c *code) done(service *block) Code {
	if service.written == nil {
		return Code{Text: c.String()}
	}
	at := service.firstLine()
	pieces := append([]source.Piece{{Start: at.Start, End: at.End}}, c.pieces...)
	file := source.Rendered(at.File, c.String(), pieces)
	file.Builtin = true
	return Code{file.Text, file}
}

func (c *code) line(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

// property writes a backend's property, if the block sets that number.
func (c *code) property(b *block, key, name, unit string) {
	if n := b.number(key, 0); n > 0 {
		c.from(b.span(key))
		c.line("  .%s = %d%s;", name, n, unit)
		c.from(b.firstLine())
	}
}

// quote returns a literal that holds text, whatever text holds.
func quote(text string) string {
	if !strings.ContainsAny(text, "\"%\r\n") {
		return `"` + text + `"`
	}
	tag := ""
	for strings.Contains(text, `"`+tag+"}") {
		tag += "x"
	}
	return "{" + tag + `"` + text + `"` + tag + "}"
}

// identifier spells a name as Fastly does in VCL.
func identifier(name string) string {
	return strings.Map(func(r rune) rune {
		if ascii.IsAlphanumeric(r) {
			return r
		}
		return '_'
	}, name)
}
