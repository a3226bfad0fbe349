package format

import (
	"sort"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

// A printer moves the source's tokens to a page, one line at a time.
type printer struct {
	tree *parse.Tree
	reader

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

// A joint is what goes between two tokens. The zero joint is the usual spacing.
type joint struct {
	tight   bool // no space, where there usually is one
	wrap    wrap
	outdent bool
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
		it.wrap = wrapSuppressed
	}
	if len(p.comments) > 0 {
		it = p.innerComments(it)
	}
	p.line.add(it)
	for ; p.opening > 0; p.opening-- {
		p.line.openGroup()
	}
	p.before = joint{}
	p.advance()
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
	token.space = token.space || !endsPhrase(p.tok.Kind)
	return token
}

// endsPhrase reports whether a sign follows what is before it with no space, even a comment.
func endsPhrase(kind parse.Kind) bool {
	return kind == parse.Semicolon || kind == parse.Comma || kind == parse.Colon || kind == parse.RightParen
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
