package diag

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/source"
)

// A Role is the part that a piece of text plays, and so decides its colour.
type Role uint8

// The roles.
const (
	Plain Role = iota
	Strong
	Faint
	Frame // line numbers and rules
	Good
	Noted
	Warned
	Failed
)

// role returns the role of text that announces the severity.
func (s Severity) role() Role { return [...]Role{Plain, Noted, Warned, Failed}[s] }

// A Printer shows diagnostics to people. The zero Printer uses no colour.
type Printer struct {
	// Paint colours text, which holds no line end or tab.
	Paint func(role Role, text string) string
}

// A mark is an underlined stretch of one line.
type mark struct {
	span  source.Span
	line  int
	label string
	role  Role
	rule  string // what it is underlined with
}

// Print writes d with the lines that it points at.
func (p Printer) Print(w io.Writer, d Diagnostic) error {
	var out strings.Builder
	heading := d.Severity.String()
	if d.Rule != "" {
		heading += "[" + d.Rule + "]"
	}
	out.WriteString(p.paint(d.Severity.role(), heading) + p.paint(Strong, ": "+Printable(d.Message)) + "\n")

	marks := marksOf(d)
	gutter := 2
	for _, m := range marks {
		gutter = max(gutter, len(strconv.Itoa(m.line)))
	}
	margin := strings.Repeat(" ", gutter)
	for len(marks) > 0 {
		file := marks[0].span.File
		elsewhere := func(m mark) bool { return m.span.File != file }
		fmt.Fprintf(&out, "%s%s %s\n", margin, p.paint(Frame, "-->"), Printable(marks[0].span.String()))
		p.excerpt(&out, slices.DeleteFunc(slices.Clone(marks), elsewhere), margin)
		marks = slices.DeleteFunc(marks, func(m mark) bool { return !elsewhere(m) })
	}
	p.remark(&out, margin, "note", d.Note)
	p.remark(&out, margin, "help", d.Help)
	_, err := io.WriteString(w, out.String())
	return err
}

func marksOf(d Diagnostic) []mark {
	var marks []mark
	add := func(span source.Span, label string, role Role, rule string) {
		if span.File != nil {
			marks = append(marks, mark{span.Original(), span.Line(), label, role, rule})
		}
	}
	add(d.Span, d.Label, d.Severity.role(), "^")
	for _, r := range d.Related {
		add(r.Span, r.Message, Frame, "-")
	}
	return marks
}

// excerpt writes the lines that marks, all in one file, point at.
func (p Printer) excerpt(out *strings.Builder, marks []mark, margin string) {
	slices.SortStableFunc(marks, func(a, b mark) int { return cmp.Compare(a.line, b.line) })
	bar := margin + " " + p.paint(Frame, "|")
	out.WriteString(bar + "\n")
	shown, last := "", 0
	for _, m := range marks {
		if last > 0 && m.line > last+1 {
			out.WriteString(p.paint(Frame, "...") + "\n")
		}
		before, marked, after := window(m.span, m.span.File.Line(m.line))
		if text := Printable(before + marked + after); m.line != last || text != shown {
			number := fmt.Sprintf("%*d |", len(margin), m.line)
			out.WriteString(strings.TrimRight(p.paint(Frame, number)+" "+text, " ") + "\n")
			shown, last = text, m.line
		}
		underline := strings.Repeat(m.rule, max(width(marked), 1)) + " " + Printable(m.label)
		out.WriteString(bar + " " + strings.Repeat(" ", width(before)) +
			p.paint(m.role, strings.TrimSpace(underline)) + "\n")
	}
	out.WriteString(bar + "\n")
}

// window cuts a line at span, and shortens each part, since generated VCL
// has lines of many kilobytes.
func window(span, line source.Span) (before, marked, after string) {
	const keep = 100
	start := min(max(span.Start, line.Start), line.End)
	end := min(max(span.End, start), line.End)
	text := line.File.Text
	before, marked, after = text[line.Start:start], text[start:end], text[end:line.End]
	if len(before) > keep {
		before = "..." + before[runeStart(before, len(before)-keep/2):]
	}
	if len(marked) > keep {
		marked, after = marked[:runeStart(marked, keep)], "..."
	}
	if len(after) > keep {
		after = after[:runeStart(after, keep/2)] + "..."
	}
	return showControls(before), showControls(marked), showControls(after)
}

func runeStart(s string, i int) int {
	for back := 0; back < utf8.UTFMax && i > 0 && !utf8.RuneStart(s[i]); back++ {
		i--
	}
	return i
}

// width returns how many terminal cells text takes.
func width(text string) int {
	cells := 0
	for _, r := range text {
		switch {
		case r < utf8.RuneSelf:
			cells++
		case unicode.Is(unicode.Mn, r):
		case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul), r >= 0x1F300:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}

func (p Printer) remark(out *strings.Builder, margin, kind, text string) {
	lead := margin + " " + p.paint(Frame, "=") + " " + p.paint(Strong, kind) + ": "
	for line := range strings.Lines(text) {
		out.WriteString(lead + Printable(strings.TrimRight(line, "\r\n")) + "\n")
		lead = margin + strings.Repeat(" ", len(" = : ")+len(kind))
	}
}

func (p Printer) paint(role Role, text string) string {
	if p.Paint == nil {
		return text
	}
	return p.Paint(role, text)
}
