package source

import (
	"cmp"
	"slices"
	"sort"
)

// HasStandIn reports whether any of the file's text is a stand-in.
func (f *File) HasStandIn() bool { return f != nil && f.hasStandIn }

// HasStandIn reports whether any of the span's text is a stand-in: text that
// takes the place of a value that nobody gave. An analysis must take a literal
// that has one for any value of its type.
func (s Span) HasStandIn() bool {
	if s.File == nil || s.File.template == nil {
		return false
	}
	pieces, end := s.File.pieces, max(s.End, s.Start+1)
	first := sort.Search(len(pieces), func(i int) bool { return pieces[i].At > s.Start }) - 1
	for _, p := range pieces[max(first, 0):] {
		if p.At >= end {
			break
		}
		if p.StandIn {
			return true
		}
		// The template may itself have been rendered.
		from, to := p.Start, p.End
		if p.Copied {
			from, to = p.Start+max(s.Start-p.At, 0), min(p.Start+end-p.At, p.End)
		}
		if cmp.Or(p.From, s.File.template).Span(from, to).HasStandIn() {
			return true
		}
	}
	return false
}

// Covers reports whether any of the file's text was made from the place where
// original starts. A template's branch that was not taken is not covered.
func (f *File) Covers(original Span) bool {
	if f.template == nil {
		return f == original.File
	}
	return slices.ContainsFunc(f.pieces, func(p Piece) bool {
		from := cmp.Or(p.From, f.template)
		made := from.Span(p.Start, p.End).Original()
		return made.File == original.File && made.Start <= original.Start && original.Start < made.End &&
			from.Covers(original)
	})
}
