package format

import (
	"sort"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

// A printer moves the source's tokens to a page, one line at a time.
type printer struct {
	tree    *parse.Tree
	text    string
	scanner parse.Scanner

	prev, tok parse.Token // the last token printed, and the next
	comments  []comment   // those between them that are yet to be printed
	newlines  int         // between tok and the token or comment before it

	verbatim source.Pos // tokens that start before it keep the white space before them

	// Lines of the source that are not broken up: see [printer.unbroken].
	silenced []parse.Range
	field    parse.Range

	before  joint // what the tree asks for before tok
	fill    wrap  // how a concatenation breaks
	opening int   // groups that start with tok
	level   int   // of the present statement
	line    line
	page    page
}

type comment struct {
	text       string
	newlines   int    // between it and the token or comment before it
	startsLine bool   // in the source
	margin     string // the white space before it, if it starts a line
}

// isLine reports whether the comment runs to the end of its line.
func (c comment) isLine() bool { return !strings.HasPrefix(c.text, "/*") }

func (c comment) spansLines() bool { return strings.Contains(c.text, "\n") }

// A joint is what goes between two tokens. The zero joint is the usual spacing.
type joint struct {
	tight   bool // no space, where there usually is one
	wrap    wrap
	outdent bool
}

// advance reads up to the next token that is not a comment.
func (p *printer) advance() {
	p.prev, p.comments, p.before = p.tok, p.comments[:0], joint{}
	for {
		end := p.tok.To
		p.tok = p.scanner.Next()
		gap := p.text[end:p.tok.From]
		p.newlines = 0
		for i := range len(gap) {
			if gap[i] == '\n' {
				p.newlines++
			}
		}
		if end == 0 {
			gap, p.newlines = strings.TrimPrefix(gap, source.ByteOrderMark), 1
		}
		if p.tok.Kind != parse.Comment {
			return
		}
		p.comments = append(p.comments, comment{p.text[p.tok.From:p.tok.To], p.newlines, p.newlines > 0, lastLine(gap)})
	}
}

// spaced reports whether a space usually goes before the next token.
func (p *printer) spaced() bool {
	switch p.tok.Kind {
	case parse.Semicolon, parse.Comma, parse.Colon, parse.RightParen, parse.Slash, parse.Percent:
		return false
	}
	switch p.prev.Kind {
	case parse.LeftParen, parse.Dot, parse.Bang, parse.Slash:
		return false
	}
	return !p.before.tight
}

// token adds the next token to the line, after the comments that precede it.
func (p *printer) token() {
	it := item{
		text:    p.text[p.tok.From:p.tok.To],
		space:   len(p.line.items) > 0 && p.spaced(),
		wrap:    p.before.wrap,
		outdent: p.before.outdent,
	}
	switch {
	case p.tok.From < p.verbatim:
		it = item{text: p.text[p.prev.To:p.tok.To]}
	case p.tok.Kind == parse.String:
		p.verbatim = p.placeholderEnd()
	}
	it.plain = p.tok.Kind != parse.String && p.tok.Kind != parse.LongString
	if it.wrap != wrapNever && p.unbroken() {
		it.wrap = wrapNot
	}
	if len(p.comments) > 0 {
		it = p.innerComments(it)
	}
	p.line.add(it)
	for ; p.opening > 0; p.opening-- {
		p.line.openGroup()
	}
	p.advance()
}

// placeholderEnd returns where a template's placeholder ends that the next
// token, a string, leaves open. In "${on ? "a" : "b"}" there seem to be five
// tokens, and a space between any two would change what is rendered.
func (p *printer) placeholderEnd() source.Pos {
	text := p.text[p.tok.From : p.tok.To-1]
	if strings.IndexByte(text, '{') < 0 {
		return 0
	}
	open := max(strings.LastIndex(text, "${"), strings.LastIndex(text, "{{"))
	if open < 0 || open+len("${") == len(text) || strings.Contains(text[open:], "}") {
		return 0
	}
	const longest = 64 // tokens
	ahead, last := p.scanner, p.tok
	for range longest {
		tok := ahead.Next()
		if tok.Kind == parse.Comment || tok.Kind == parse.Semicolon || tok.Kind == parse.LeftBrace ||
			strings.Contains(p.text[last.To:tok.To], "\n") {
			break
		}
		if tok.Kind == parse.String && strings.Contains(p.text[tok.From:tok.To], "}") {
			return tok.To
		}
		last = tok
	}
	return 0
}

// upTo adds the tokens that start before end.
func (p *printer) upTo(end source.Pos) {
	for p.tok.From < end {
		p.token()
	}
}

// innerComments adds the comments before a token in the midst of a line, and
// returns the token as it must then be.
//
// A comment that starts a line still does. One that leads the token on its
// line, as in f(a, /* length */ 64), stays with it when the line is broken.
func (p *printer) innerComments(token item) item {
	leads := !token.outdent && !p.wrapped()
	alone, mustWrap := false, false
	for i, c := range p.comments {
		it := item{text: c.text, comment: &c, space: i > 0 || p.prev.Kind != parse.LeftParen || c.isLine()}
		switch {
		case c.startsLine:
			it.wrap, alone = wrapAlways, true
			it.outdent = token.outdent && p.tok.Kind != parse.RightParen
		case i == 0 && leads:
			it.wrap = token.wrap
		}
		if c.spansLines() {
			p.line.breakOpenGroups()
		}
		p.line.add(it)
		mustWrap = c.isLine()
	}
	switch {
	case mustWrap, alone && p.newlines > 0:
		token.wrap = wrapAlways
	case leads, alone && !token.outdent:
		token.wrap = wrapNever
	}
	token.space = token.space || p.tok.Kind != parse.Semicolon && p.tok.Kind != parse.Comma &&
		p.tok.Kind != parse.Colon && p.tok.Kind != parse.RightParen
	return token
}

// wrapped reports whether the source has a line break before the next token.
func (p *printer) wrapped() bool { return p.newlines > 0 || p.commentStartsLine() }

func (p *printer) commentStartsLine() bool {
	for _, c := range p.comments {
		if c.startsLine {
			return true
		}
	}
	return false
}

// displaced reports whether comments keep the next token off the line of the last.
func (p *printer) displaced() bool {
	n := len(p.comments)
	return n > 0 && (p.comments[n-1].isLine() || p.commentStartsLine())
}

// hasComments reports whether there are any from the next token up to end.
func (p *printer) hasComments(end source.Pos) bool {
	all := p.tree.Comments
	i := sort.Search(len(all), func(i int) bool { return all[i].From > p.tok.From })
	return i < len(all) && all[i].From < end
}

// flush writes the line that has been gathered.
func (p *printer) flush() { p.line.layOut(&p.page, p.level) }

// A spacing says whether a blank line goes above something.
type spacing uint8

const (
	blankIfGiven spacing = iota
	blankNever
	blankAlways
)

// startLine ends the present line, and writes the comments before the next one.
func (p *printer) startLine(above spacing) {
	if p.outerComments(above) && !p.unbroken() {
		p.page.blankLine()
	}
	p.breakLine()
}

// breakLine goes on to a new line, unless the source's must stay whole.
func (p *printer) breakLine() {
	if p.unbroken() {
		p.page.space()
	} else {
		p.page.startLine(p.level)
	}
}

// outerComments ends the present line and writes the comments that follow it.
// It reports whether a blank line is due before the next token.
func (p *printer) outerComments(above spacing) (blank bool) {
	p.flush()
	if above == blankAlways && p.hasBlankLine() {
		above = blankIfGiven
	}
	due := func(newlines int) bool { return above == blankAlways || above == blankIfGiven && newlines > 1 }
	alone := false
	for _, c := range p.comments {
		switch {
		case c.startsLine:
			if due(c.newlines) {
				p.page.blankLine()
			}
			p.page.startLine(p.level)
			p.page.writeComment(c)
			above, alone = blankIfGiven, true
		case alone:
			p.page.space()
			p.page.writeComment(c)
		default:
			p.page.writeRemark(c)
		}
	}
	p.comments = p.comments[:0]
	return due(p.newlines)
}

func (p *printer) hasBlankLine() bool {
	for _, c := range p.comments {
		if c.newlines > 1 {
			return true
		}
	}
	return p.newlines > 1
}
