package source

import (
	"cmp"
	"slices"
	"sort"
)

// A Piece is a stretch of rendered text, which runs up to the next piece.
type Piece struct {
	// At is where the piece starts in the rendered text.
	At Pos
	// Start and End bound what it was made from in the template.
	Start, End Pos
	// Copied says that the piece is the template's own text, byte for byte,
	// rather than the value of a placeholder.
	Copied bool
	// StandIn says that the real text is not known, and that this takes its place.
	StandIn bool
	// From, if set, is the file that Start and End lie in, in place of the
	// template: one that the template includes.
	From *File
	// Escaping says how text must be written at that place.
	Escaping Escaping
}

// Rendered returns the file that template became. The pieces are in order,
// and the first starts at 0.
func Rendered(template *File, text string, pieces []Piece) *File {
	isStandIn := func(p Piece) bool { return p.StandIn || p.From.HasStandIn() }
	return &File{
		Name: template.Name, Text: text, template: template, pieces: pieces,
		hasStandIn: template.HasStandIn() || slices.ContainsFunc(pieces, isStandIn),
	}
}

// Original returns the place in the file that the user edits. Text that a
// placeholder produced leads to the whole placeholder.
func (s Span) Original() Span {
	for s.File != nil && s.File.template != nil {
		s = s.inTemplate()
	}
	return s
}

// Editable reports whether the user's file holds exactly the span's text,
// so that a fix may replace it there.
func (s Span) Editable() bool {
	original := s.Original()
	return s.File != nil && !original.File.Builtin &&
		(original.Text() == s.Text() || original.Text() == s.Escape(s.Text()))
}

func (s Span) inTemplate() Span {
	f := s.File
	if len(f.pieces) == 0 {
		return Span{File: f.template}
	}
	first, last := f.pieceAt(s.Start), f.pieceAt(max(s.End-1, s.Start))
	if first.From != last.From {
		last = first // a span has one file
	}
	start, end := first.Start, last.End
	if first.Copied {
		start = min(first.Start+s.Start-first.At, first.End)
	}
	if last.Copied {
		end = min(last.Start+s.End-last.At, last.End)
	}
	// A loop in the template can put a span's end before its start.
	return cmp.Or(first.From, f.template).Span(start, max(start, end))
}

func (f *File) pieceAt(pos Pos) Piece {
	after := sort.Search(len(f.pieces), func(i int) bool { return f.pieces[i].At > pos })
	return f.pieces[max(after-1, 0)]
}
