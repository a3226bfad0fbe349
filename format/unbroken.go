package format

import (
	"sort"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

// unbroken reports whether the next token must stay on the line of the last.
// Two kinds of line are kept whole, however long: one with an ignore comment,
// and a field of a concatenation that its author has laid out.
func (p *printer) unbroken() bool {
	if p.newlines > 0 || p.prev.Kind == parse.EOF {
		return false
	}
	inField := p.field.From < p.tok.From && p.tok.From < p.field.To
	return inField || p.isSilenced(p.tok.From) || p.isSilenced(p.prev.To) && !p.commentStartsLine()
}

func (p *printer) opensSilencedLine() bool { return p.newlines > 0 && p.isSilenced(p.tok.From) }

// isSilenced reports whether pos is on a line with an ignore comment.
func (p *printer) isSilenced(pos source.Pos) bool {
	i := sort.Search(len(p.silenced), func(i int) bool { return p.silenced[i].To >= pos })
	return i < len(p.silenced) && p.silenced[i].From <= pos
}

// silencedLines returns, in order, the lines on which a comment tells lint to
// ignore the code beside it. Code that moved to another line would lose that.
func silencedLines(tree *parse.Tree) (lines []parse.Range) {
	file := tree.File
	for _, comment := range tree.Comments {
		text := strings.TrimLeft(file.Text[comment.From:comment.To], "#/* \t")
		if !strings.HasPrefix(text, "vcl:ignore") && !strings.HasPrefix(text, "falco-ignore") {
			continue
		}
		line := file.Line(file.Position(comment.From).Line)
		if strings.TrimSpace(file.Text[line.Start:comment.From]) != "" {
			lines = append(lines, parse.Range{From: line.Start, To: line.End})
		}
	}
	return lines
}

// findField keeps a field whole, if parts open with one that starts a line.
func (p *printer) findField(parts []parse.ConcatPart) {
	if p.before.wrap == wrapAlways && p.tok.From >= p.field.To {
		p.field = p.fieldAt(parts)
	}
}

// fieldAt returns the field that opens parts, or the empty range. A field is a
// line of the source that holds a label, a value and perhaps a closing string:
//
//	{""agent":""} json.escape(req.http.User-Agent) {"","}
func (p *printer) fieldAt(parts []parse.ConcatPart) parse.Range {
	const label, value, closer = 0, 1, 2
	isString := func(i int) bool {
		_, ok := parts[i].X.(*parse.StringLit)
		return ok
	}
	lineOf := func(i int) int { return p.tree.File.Position(parts[i].X.Pos()).Line }
	if len(parts) <= value || !isString(label) || isString(value) {
		return parse.Range{}
	}
	last := value
	if len(parts) > closer && isString(closer) && lineOf(closer) == lineOf(label) {
		last = closer
	}
	field := parse.Range{From: parts[label].X.Pos(), To: parts[last].X.End()}
	if p.tree.File.Position(field.To).Line != lineOf(label) {
		return parse.Range{}
	}
	if next := last + 1; next < len(parts) && (lineOf(next) == lineOf(label) || addsTime(parts[next])) {
		return parse.Range{} // the line goes on
	}
	return field
}
