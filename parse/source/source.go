// Package source holds the text of a file and names places in it.
//
// Everything downstream points at code with a [Span]. Text that was rendered
// from a template remembers where each piece came from, so that
// [Span.Original] leads back to the file that the user edits.
package source

import (
	"fmt"
	"slices"
	"sort"
	"strings"
	"sync"
	"unicode/utf16"
)

// ByteOrderMark may open a file. It takes up no column.
const ByteOrderMark = "\xef\xbb\xbf"

// A Pos is a byte offset into a file's text.
type Pos int32

// A File is immutable text with a name. The text need not be valid UTF-8.
type File struct {
	// Name is the path as the user would type it.
	Name string
	Text string
	// Builtin marks text that the tool wrote, such as a macro.
	// The user cannot edit it.
	Builtin bool
	// Embedded marks text that was taken out of another file, such as a
	// Terraform plan. Its Name is a label, and no path.
	Embedded bool

	template   *File
	pieces     []Piece
	hasStandIn bool

	indexLines sync.Once
	lineStarts []Pos
	indexRunes sync.Once
	milestones []milestone // at every stride-th character
}

// New returns a file that holds text.
func New(name, text string) *File {
	return &File{Name: name, Text: text}
}

// A Position is a place as people count it: from 1, and columns in characters.
// A byte that is not UTF-8 counts as one character, as it is in Latin-1.
type Position struct {
	Line, Column int
}

// Position returns the line and column of pos.
func (f *File) Position(pos Pos) Position {
	pos = min(max(pos, 0), Pos(len(f.Text)))
	index, exact := slices.BinarySearch(f.lines(), pos)
	if !exact {
		index = max(index-1, 0)
	}
	start := min(f.lines()[index], pos)
	return Position{Line: index + 1, Column: f.measure(start, pos).runes + 1}
}

// A length is that of some text, in characters and in UTF-16 code units.
type length struct{ runes, units int }

func (l length) plus(text string) length {
	for _, r := range text {
		l.runes++
		l.units += utf16.RuneLen(r)
	}
	return l
}

// A milestone holds the length of the text before it. With milestones, many
// findings on one very long line do not cost quadratic time.
type milestone struct {
	at     Pos
	before length
}

const stride = 256

func (f *File) measure(start, end Pos) length {
	if end-start <= stride {
		return length{}.plus(f.Text[start:end])
	}
	from, to := f.lengthBefore(start), f.lengthBefore(end)
	return length{to.runes - from.runes, to.units - from.units}
}

func (f *File) lengthBefore(pos Pos) length {
	f.indexRunes.Do(func() {
		var before length
		for at, r := range f.Text {
			if before.runes%stride == 0 {
				f.milestones = append(f.milestones, milestone{Pos(at), before})
			}
			before = length{before.runes + 1, before.units + utf16.RuneLen(r)}
		}
	})
	last := f.milestones[sort.Search(len(f.milestones), func(i int) bool { return f.milestones[i].at > pos })-1]
	return last.before.plus(f.Text[last.at:pos])
}

// Lines returns how many lines the file has, an empty last one included.
func (f *File) Lines() int { return len(f.lines()) }

// Line returns the nth line without its line end. A line that the file does
// not have is the empty span at its end.
func (f *File) Line(n int) Span {
	end := Pos(len(f.Text))
	if n < 1 || n > f.Lines() {
		return f.Span(end, end)
	}
	start := f.lines()[n-1]
	if n < f.Lines() {
		end = f.lines()[n] - 1
	}
	if end > start && f.Text[end-1] == '\r' {
		end--
	}
	return f.Span(start, end)
}

func (f *File) lines() []Pos {
	f.indexLines.Do(func() {
		next := len(f.Text) - len(strings.TrimPrefix(f.Text, ByteOrderMark))
		for {
			f.lineStarts = append(f.lineStarts, Pos(next))
			width := strings.IndexByte(f.Text[next:], '\n')
			if width < 0 {
				return
			}
			next += width + 1
		}
	})
	return f.lineStarts
}

// Span returns the text from start up to end.
func (f *File) Span(start, end Pos) Span { return Span{f, start, end} }

// A Span is a stretch of a file. The zero Span is no place at all.
type Span struct {
	File       *File
	Start, End Pos
}

// Text returns the text that the span covers.
func (s Span) Text() string {
	if s.File == nil {
		return ""
	}
	return s.File.Text[s.Start:s.End]
}

// UTF16Len returns the span's length as editors count it: in UTF-16 code units.
func (s Span) UTF16Len() int {
	if s.File == nil {
		return 0
	}
	return s.File.measure(s.Start, s.End).units
}

// Line returns the line on which the user sees the span start, or 0 for the
// zero Span.
func (s Span) Line() int {
	if s = s.Original(); s.File == nil {
		return 0
	}
	return s.File.Position(s.Start).Line
}

// String returns where the user sees the span start, as file:line:column.
func (s Span) String() string {
	if s = s.Original(); s.File == nil {
		return "-"
	}
	start := s.File.Position(s.Start)
	return fmt.Sprintf("%s:%d:%d", s.File.Name, start.Line, start.Column)
}
