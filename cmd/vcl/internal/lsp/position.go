package lsp

import (
	"path/filepath"
	"strings"
	"unicode/utf16"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// The protocol counts lines from 0, and columns in UTF-16 code units.

// offset returns the byte at a position, or the end of a line that is too short.
func (d *document) offset(p protocol.Position) source.Pos {
	line := d.file.Line(int(p.Line) + 1)
	if p.Line == 0 {
		line.Start = 0 // an editor that sends a byte-order mark counts it
	}
	left := int(p.Character)
	for i, r := range line.Text() {
		if left <= 0 {
			return line.Start + source.Pos(i)
		}
		left -= utf16.RuneLen(r)
	}
	return line.End
}

func (d *document) span(r protocol.Range) source.Span {
	start := d.offset(r.Start)
	return d.file.Span(start, max(start, d.offset(r.End)))
}

func (d *document) extent(start, end source.Pos) protocol.Range {
	return extent(d.file.Span(start, end), 0)
}

// extent returns the range of a span, in a file that the editor shows from the byte first.
func extent(s source.Span, first source.Pos) protocol.Range {
	position := func(pos source.Pos) protocol.Position {
		pos = max(pos, first)
		line := s.File.Position(pos).Line
		start := s.File.Line(line).Start
		if line == 1 {
			start = first
		}
		return protocol.Position{Line: uint32(line - 1), Character: uint32(s.File.Span(start, pos).UTF16Len())}
	}
	return protocol.Range{Start: position(s.Start), End: position(s.End)}
}

// locate returns where the user sees a span. Code of the tool's own is nowhere.
func (a *analysis) locate(s source.Span) (protocol.Location, bool) {
	if s = a.original(s); s.File == nil || s.File.Builtin {
		return protocol.Location{}, false
	}
	if d := a.documentOf(s.File); d != nil {
		return protocol.Location{URI: d.uri, Range: extent(s, 0)}, true
	}
	var first source.Pos
	if strings.HasPrefix(s.File.Text, source.ByteOrderMark) {
		first = source.Pos(len(source.ByteOrderMark))
	}
	path, err := filepath.Abs(s.File.Name)
	return protocol.Location{URI: uri.File(path), Range: extent(s, first)}, err == nil
}

// within returns the part of d that s was made from.
func (a *analysis) within(d *document, s source.Span) (source.Span, bool) {
	s = a.original(s)
	return s, s.File != nil && a.documentOf(s.File) == d
}

// documentOf returns the open document that file was read from, or nil.
func (a *analysis) documentOf(file *source.File) *document {
	d, known := a.byPath[file.Name]
	if !known {
		d = a.byPath[project.Disk().RealPath(file.Name)]
		a.byPath[file.Name] = d
	}
	return d
}

func touches(s source.Span, pos source.Pos) bool { return s.Start <= pos && pos <= s.End }
