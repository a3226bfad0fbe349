package parse

import "strings"

// expression parses a value or a condition. From loosest to tightest:
//
//	or            = and { "||" and }
//	and           = not { "&&" not }
//	not           = "!" not | comparison
//	comparison    = concatenation [ ( "==" | "~" | ... ) concatenation ]
//	concatenation = [ "+" ] operand { [ "+" | "-" ] operand }
//	operand       = literal | name | call | "(" or ")"
func (p *parser) expression() Expr {
	p.logic = 0
	return p.or()
}

func (p *parser) or() Expr {
	x := p.and()
	for p.acceptLogic(Or) {
		x = p.binary(x, Or, p.and())
	}
	return x
}

func (p *parser) and() Expr {
	x := p.not()
	for p.acceptLogic(And) {
		x = p.binary(x, And, p.not())
	}
	return x
}

func (p *parser) acceptLogic(op Op) bool {
	if p.tok.Op != op {
		return false
	}
	if p.logic++; p.logic > maxChain {
		p.failLimit(`a condition has more than %d "&&" and "||"`, maxChain)
	}
	p.next()
	return true
}

func (p *parser) binary(x Expr, op Op, y Expr) Expr {
	return p.binaries.New(BinaryExpr{p.since(x.Pos()), x, op, y})
}

func (p *parser) not() Expr {
	if p.tok.Kind != Bang {
		return p.comparison()
	}
	p.nest()
	start := p.next().From
	x := p.not()
	p.nesting--
	return &NotExpr{p.since(start), x}
}

func (p *parser) comparison() Expr {
	x := p.concatenation()
	if !p.tok.Op.compares() {
		return x
	}
	op := p.next().Op
	return p.binary(x, op, p.concatenation())
}

func (op Op) compares() bool { return Equal <= op && op <= NotMatch }

func (p *parser) concatenation() Expr {
	if p.tok.Op == Plus {
		p.next() // services in production have: set x = + "a" + b;
	}
	first := p.operand()
	if !p.continuesConcatenation() {
		return first
	}
	mark := p.parts.mark()
	p.parts.push(ConcatPart{NoOp, first})
	for p.continuesConcatenation() {
		sign := p.tok
		if sign.Kind == Operator {
			p.next()
		}
		x := p.operand()
		if _, isTime := x.(*RTimeLit); sign.Op == Minus && !isTime {
			p.fail(sign.Range, arithmetic("-"))
		}
		p.parts.push(ConcatPart{sign.Op, x})
	}
	return p.concats.New(ConcatExpr{p.since(first.Pos()), p.parts.pop(mark)})
}

func (p *parser) continuesConcatenation() bool {
	return p.tok.Op == Plus || p.tok.Op == Minus || p.startsOperand()
}

// startsValue reports whether an optional expression is there.
func (p *parser) startsValue() bool {
	return p.tok.Kind == Bang || p.tok.Op == Minus || p.startsOperand()
}

// startsOperand reports whether an optional operand is there. Operands join
// with nothing between them, so after a missing ";" only the keyword shows
// that another statement has begun.
func (p *parser) startsOperand() bool {
	switch p.tok.Kind {
	case String, LongString, Number, LeftParen:
		return true
	case Word:
		word := p.word()
		if word == "if" { // the function, or the statement
			return p.peek().Kind == LeftParen && !p.headsBlock()
		}
		return !isKeyword(word)
	}
	return false
}

// headsBlock reports whether the word and "(" that are next go on as an "if"
// statement does, and not as a call.
func (p *parser) headsBlock() bool {
	ahead := p.scanner
	for open := 0; open <= maxNesting; {
		switch ahead.nextCode().Kind {
		case LeftParen:
			open++
		case RightParen:
			if open--; open == 0 {
				return ahead.nextCode().Kind == LeftBrace
			}
		case Comma:
			if open == 1 {
				return false
			}
		case Semicolon, LeftBrace, RightBrace, EOF:
			return false
		}
	}
	return false
}

func (p *parser) operand() Expr {
	switch p.tok.Kind {
	case Word:
		return p.wordOperand()
	case String, LongString:
		return p.stringLit("a string")
	case Number:
		return p.number()
	case LeftParen:
		p.nest()
		start := p.next().From
		x := p.or()
		if !p.accept(RightParen) {
			p.failAfterValue(`")"`)
		}
		p.nesting--
		return &ParenExpr{p.since(start), x}
	}
	if p.tok.Op != Minus {
		p.failExpected("a value")
	}
	return p.number()
}

func (p *parser) wordOperand() Expr {
	word := p.word()
	if word == "true" || word == "false" {
		return &BoolLit{p.next().Range, word == "true"}
	}
	if !p.startsOperand() && p.beforeOperand() {
		p.failExpected("a value")
	}
	name := p.names.New(Name{p.next().Range, word})
	if p.tok.Kind == LeftParen && !isVariable(word) {
		return p.callOf(name)
	}
	return name
}

// isVariable reports whether a name is surely not a function's, so that a "("
// after it opens the next operand.
func isVariable(name string) bool {
	return name == "LF" || name == "now" || strings.HasPrefix(name, "var.") || strings.Contains(name, ".http.")
}

func (p *parser) call() *CallExpr { return p.callOf(p.name("a function")) }

func (p *parser) callOf(function *Name) *CallExpr {
	args := p.arguments()
	return p.calls.New(CallExpr{p.since(function.From), function, args})
}

// arguments parses: ( [Expr { , Expr }] )
func (p *parser) arguments() []Expr {
	p.nest()
	p.next()
	mark := p.args.mark()
	for more := p.tok.Kind != RightParen; more; more = p.accept(Comma) {
		p.args.push(p.or())
	}
	if !p.accept(RightParen) {
		p.failAfterValue(`"," or ")" after the argument`)
	}
	p.nesting--
	return p.args.pop(mark)
}
