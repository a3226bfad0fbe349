package parse

import (
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// A bailout unwinds the parser to the nearest try, once the error is reported.
type bailout struct{}

// try runs parse and reports whether it got to its end.
func (p *parser) try(parse func()) (ok bool) {
	depth, stmts, args, parts := p.depth, p.stmts.mark(), p.args.mark(), p.parts.mark()
	p.itemStart = p.tok.From
	defer func() {
		if ok {
			return
		}
		if thrown := recover(); thrown != (bailout{}) {
			panic(thrown)
		}
		p.depth = depth
		p.stmts.pop(stmts)
		p.args.pop(args)
		p.parts.pop(parts)
	}()
	parse()
	return true
}

// discard passes over a token that no rule could use.
func (p *parser) discard() {
	p.adrift = true
	p.next()
}

// skipStatement passes over the rest of the bad statement that began at start.
func (p *parser) skipStatement(start source.Pos) {
	if p.tok.From == start && p.tok.Kind == RightBrace {
		p.next()
		return
	}
	for p.tok.Kind != EOF && p.tok.Kind != RightBrace && !p.resumesAfter(start) {
		switch p.tok.Kind {
		case Semicolon:
			p.next()
			return
		case LeftBrace:
			if p.skipBlock(); !isElse(p.word()) {
				return
			}
		default:
			p.discard()
		}
	}
}

// resumesAfter reports whether the next token opens a line with a statement or
// declaration other than the one at start.
func (p *parser) resumesAfter(start source.Pos) bool {
	word := p.word()
	if p.tok.From == start || !isKeyword(word) || isElse(word) || !p.startsLine() {
		return false
	}
	return word != "if" || !p.startsOperand()
}

// skipBlock passes over a block whose heading is bad. If it holds statements,
// their mistakes are still worth reporting.
func (p *parser) skipBlock() {
	if first := p.text(p.peek().Range); isStatementKeyword(first) && first != "case" && first != "default" {
		p.try(func() { p.block("block") })
		return
	}
	for open := 0; p.tok.Kind != EOF; {
		switch p.next().Kind {
		case LeftBrace:
			open++
		case RightBrace:
			if open--; open == 0 {
				return
			}
		}
	}
}

func (p *parser) startsLineWithDeclaration() bool { return p.startsLine() && p.startsDeclaration() }

// skipDeclaration passes over the rest of a declaration whose heading is bad.
func (p *parser) skipDeclaration() {
	for p.tok.Kind != EOF && !p.startsLineWithDeclaration() && !p.accept(Semicolon) {
		if p.tok.Kind == LeftBrace {
			p.skipBlock()
			return
		}
		p.discard()
	}
}

// skipItem passes over the rest of the bad entry or property that began at start.
func (p *parser) skipItem(start source.Pos, separator Kind) {
	for p.tok.Kind != EOF && p.tok.Kind != RightBrace && !p.accept(separator) {
		switch {
		case p.tok.From != start && (p.startsClause() || p.startsLineWithDeclaration()):
			return
		case p.tok.Kind == LeftBrace:
			p.skipBlock()
			return
		}
		p.discard()
	}
}

func (p *parser) semicolon() { p.terminator(Semicolon) }

// terminator consumes the sign that ends a statement or an entry. If it was
// merely forgotten, what came before it is kept.
func (p *parser) terminator(sign Kind) {
	if p.accept(sign) {
		return
	}
	mayContinueValue := p.tok.Kind == Operator || p.tok.Kind == Illegal || p.tok.Kind == RightParen
	forgotten := p.endsBlock() || isKeyword(p.word()) || p.startsLine() && !mayContinueValue
	if !forgotten {
		p.failAfterValue(sign.quoted())
	}
	p.reportMissing(sign)
}

// An opening is a "{" that waits for its "}".
type opening struct {
	at    Range
	owner string
}

func (p *parser) openBrace(owner string) opening {
	open := opening{p.tok.Range, owner}
	if !p.accept(LeftBrace) {
		p.reportExpected(`"{" to open the ` + owner)
		if p.tok.Kind == LongString || !p.startsLine() || p.closersLeft() <= p.braces {
			panic(bailout{})
		}
		// Its "}" is there, so read on as if it were too.
	}
	p.nest()
	p.braces++
	return open
}

func (p *parser) closeBrace(open opening) {
	p.nesting--
	p.braces--
	if p.accept(RightBrace) {
		return
	}
	if p.unclosed = p.tok.From; p.adrift {
		return
	}
	p.adrift = true
	if inner, ok := p.misalignedBrace(open.at); ok {
		open = opening{inner, "block"}
	}
	p.report(open.at, problemf(`expected "}" to close this %s before %s`, open.owner, p.landmark()))
}

// startsUnrelatedDeclaration reports whether a declaration is next that follows
// an unclosed block, as opposed to one misplaced within a block.
func (p *parser) startsUnrelatedDeclaration() bool {
	return p.startsDeclaration() && p.peek().Kind == Word && p.closersLeft() < p.braces
}

// closersLeft returns how many open blocks the rest of the file closes.
func (p *parser) closersLeft() int {
	closed, ahead := 0, p.scanner
	for tok := p.tok; tok.Kind != EOF; tok = ahead.Next() {
		switch tok.Kind {
		case LeftBrace:
			closed--
		case RightBrace:
			closed++
		}
	}
	return closed
}

// misalignedBrace looks within an unclosed block for a "{" that took the "}" of
// an outer block, going by indentation. That is where one is missing.
func (p *parser) misalignedBrace(outer Range) (Range, bool) {
	type brace struct {
		at     Range
		indent int
	}
	var open []brace
	text := p.file.Text
	indent, last := 0, int(outer.To)
	within := Scanner{text[:p.tok.From], last}
	for tok := within.Next(); tok.Kind != EOF; tok = within.Next() {
		gap := text[last:tok.From]
		newline := strings.LastIndexByte(gap, '\n')
		last = int(tok.To)
		if newline >= 0 && (tok.Kind == Word || tok.Kind == LeftBrace || tok.Kind == RightBrace) {
			indent = len(gap) - newline - 1
		}
		switch top := len(open) - 1; {
		case tok.Kind == LeftBrace:
			open = append(open, brace{tok.Range, indent})
		case tok.Kind == RightBrace && top >= 0:
			if newline >= 0 && indent < open[top].indent {
				return open[top].at, true
			}
			open = open[:top]
		}
	}
	return Range{}, false
}
