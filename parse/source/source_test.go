package source

import (
	"strings"
	"testing"
)

func TestPositionCountsCharacters(t *testing.T) {
	for _, tc := range []struct {
		name, text string
		pos        Pos
		want       Position
	}{
		{"start", "ab", 0, Position{1, 1}},
		{"second line", "a\r\nbc", 4, Position{2, 2}},
		{"byte-order mark", ByteOrderMark + "ab", 4, Position{1, 2}},
		{"inside the mark", ByteOrderMark + "ab", 0, Position{1, 1}},
		{"UTF-8", "é;", 2, Position{1, 2}},
		{"Latin-1", "\xe9;", 1, Position{1, 2}},
		{"past the end", "a\n", 9, Position{2, 1}},
	} {
		if got := New("f", tc.text).Position(tc.pos); got != tc.want {
			t.Errorf("%s: got %v, want %v", tc.name, got, tc.want)
		}
	}
}

func TestLineDropsItsEnd(t *testing.T) {
	f := New("f", ByteOrderMark+"one\r\ntwo\nthree")
	for n, want := range []string{"", "one", "two", "three", ""} {
		if got := f.Line(n).Text(); got != want {
			t.Errorf("line %d: got %q, want %q", n, got, want)
		}
	}
}

func TestOriginalLeadsIntoTheTemplate(t *testing.T) {
	template := New("f", "set ${name} = 1;")
	f := Rendered(template, "set x = 1;", []Piece{
		{At: 0, Start: 0, End: 4, Copied: true},
		{At: 4, Start: 4, End: 11},
		{At: 5, Start: 11, End: 16, Copied: true},
	})
	for _, tc := range []struct {
		span     Span
		want     string
		editable bool
	}{
		{f.Span(0, 3), "set", true},
		{f.Span(4, 5), "${name}", false},
		{f.Span(8, 9), "1", true},
		{f.Span(0, 10), template.Text, false},
	} {
		if got := tc.span.Original().Text(); got != tc.want || tc.span.Editable() != tc.editable {
			t.Errorf("%q: got %q, editable %t", tc.span.Text(), got, tc.span.Editable())
		}
	}
}

func TestColumnsOnAVeryLongLine(t *testing.T) {
	const unit = "aé\xe9世" // four characters
	f := New("a.vcl", ByteOrderMark+"é\n"+strings.Repeat(unit, 2000))
	for n := range 2001 {
		if got := f.Position(f.Line(2).Start + Pos(n*len(unit))); got != (Position{Line: 2, Column: 4*n + 1}) {
			t.Fatalf("after %d units: %v", n, got)
		}
	}
}
