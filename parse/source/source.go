// Package source holds the text of a file and names places in it.
//
// Everything downstream points at code with a [Span]. Text that was rendered
// from a template remembers where each piece came from, so that
// [Span.Original] leads back to the file that the user edits.
package source

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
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

	template *File
	pieces   []Piece

	indexLines sync.Once
	lineStarts []Pos
	indexRunes sync.Once
	milestones []Pos // where every stride-th character starts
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
	if pos-start > stride {
		return Position{Line: index + 1, Column: f.runesBefore(pos) - f.runesBefore(start) + 1}
	}
	return Position{Line: index + 1, Column: utf8.RuneCountInString(f.Text[start:pos]) + 1}
}

const stride = 1024

// runesBefore keeps many findings on one very long line from costing quadratic time.
func (f *File) runesBefore(pos Pos) int {
	f.indexRunes.Do(func() {
		count := 0
		for at := range f.Text {
			if count%stride == 0 {
				f.milestones = append(f.milestones, Pos(at))
			}
			count++
		}
	})
	index, exact := slices.BinarySearch(f.milestones, pos)
	if !exact {
		index--
	}
	return index*stride + utf8.RuneCountInString(f.Text[f.milestones[index]:pos])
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
