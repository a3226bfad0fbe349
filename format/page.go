package format

import (
	"strings"
	"unicode/utf8"
)

// A page is the output so far.
type page struct {
	indent, width int
	tabs          bool
	lineEnd       string

	out     strings.Builder
	line    int // counted from 1; 0 before anything is written
	level   int // of the present line's indentation
	column  int // characters on the present line
	remarks []remark
}

// A remark is a comment that follows code on its line.
type remark struct{ offset, line, level, column int }

func (p *page) startLine(level int) {
	if p.line > 0 {
		p.out.WriteString(p.lineEnd)
	}
	p.line++
	p.level, p.column = level, level*p.indent
	if p.tabs {
		p.out.WriteString(strings.Repeat("\t", level))
	} else {
		pad(&p.out, p.column)
	}
}

// blankLine leaves an empty line before the next, unless that is the first.
func (p *page) blankLine() {
	if p.line > 0 {
		p.startLine(0)
	}
}

func pad(out *strings.Builder, n int) {
	const spaces = "                                "
	for ; n > 0; n -= len(spaces) {
		out.WriteString(spaces[:min(n, len(spaces))])
	}
}

func (p *page) space() {
	p.out.WriteByte(' ')
	p.column++
}

func (p *page) writePlain(text string) {
	p.out.WriteString(text)
	p.column += len(text)
}

// write adds text as it is.
func (p *page) write(text string) {
	p.out.WriteString(text)
	if strings.IndexByte(text, '\n') >= 0 {
		p.line += strings.Count(text, "\n")
		p.column, text = 0, lastLine(text)
	}
	p.column += utf8.RuneCountInString(text)
}

func lastLine(text string) string { return text[strings.LastIndexByte(text, '\n')+1:] }

// writeComment adds a comment without white space at the ends of its lines.
// The later lines of one that starts a line move along with the first.
func (p *page) writeComment(c comment) {
	first, rest, more := strings.Cut(c.text, "\n")
	p.write(trimEnd(first))
	if !more {
		return
	}
	moves := c.startsLine && allIndented(rest, c.margin)
	level := p.level
	for line := range strings.SplitSeq(rest, "\n") {
		if line = trimEnd(line); moves && line != "" {
			p.startLine(level)
			line = line[len(c.margin):]
		} else {
			p.startLine(0)
		}
		p.write(line)
	}
	p.level = level
}

func trimEnd(line string) string { return strings.TrimRight(line, " \t\r\v\f") }

func allIndented(text, margin string) bool {
	for line := range strings.SplitSeq(text, "\n") {
		if trimEnd(line) != "" && !strings.HasPrefix(line, margin) {
			return false
		}
	}
	return true
}

// writeRemark adds a comment after code, to be lined up with its neighbours.
func (p *page) writeRemark(c comment) {
	n := len(p.remarks)
	if (n == 0 || p.remarks[n-1].line != p.line) && !c.spansLines() {
		p.remarks = append(p.remarks, remark{p.out.Len(), p.line, p.level, p.column})
	}
	p.space()
	p.writeComment(c)
}

// finish ends the last line, lines up the remarks and returns the text.
func (p *page) finish() string {
	p.blankLine()
	text, copied := p.out.String(), 0
	var aligned strings.Builder
	for rest := p.remarks; len(rest) > 0; {
		run, column := leadingRun(rest)
		for _, r := range run {
			if r.column < column {
				aligned.WriteString(text[copied:r.offset])
				pad(&aligned, column-r.column)
				copied = r.offset
			}
		}
		rest = rest[len(run):]
	}
	return aligned.String() + text[copied:]
}

// leadingRun returns the first remarks that belong in one column, and that column.
func leadingRun(remarks []remark) (run []remark, column int) {
	// Any further, and the eye no longer finds the code that a remark is about.
	const maxGap = 32
	n, shortest, longest := 1, remarks[0].column, remarks[0].column
	for ; n < len(remarks); n++ {
		r, above := remarks[n], remarks[n-1]
		if r.line != above.line+1 || r.level != above.level ||
			max(longest, r.column)-min(shortest, r.column) > maxGap {
			break
		}
		shortest, longest = min(shortest, r.column), max(longest, r.column)
	}
	return remarks[:n], longest
}
