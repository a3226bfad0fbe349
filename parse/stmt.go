package parse

import "github.com/vcl/vcl/parse/source"

// block parses: { Stmt... }
func (p *parser) block(owner string) *BlockStmt {
	start := p.tok.From
	if p.tok.Kind != LeftBrace {
		start = p.prev.To // a macro may stand where the brace is missing
	}
	open := p.openBrace(owner)
	stmts := p.statements(false)
	p.closeBrace(open)
	return p.blocks.New(BlockStmt{p.since(start), stmts})
}

// statements parses up to the end of a block, or of a switch's clause.
func (p *parser) statements(inClause bool) []Stmt {
	mark := p.stmts.mark()
	for {
		for macro := p.macro(); macro != nil; macro = p.macro() {
			p.stmts.push(macro)
		}
		if p.endsBlock() || inClause && p.startsClause() || p.startsUnrelatedDeclaration() {
			return p.stmts.pop(mark)
		}
		p.stmts.push(p.statement())
	}
}

func (p *parser) endsBlock() bool { return p.tok.Kind == RightBrace || p.tok.Kind == EOF }

func (p *parser) statement() Stmt {
	start := p.tok.From
	var stmt Stmt
	if !p.try(func() { stmt = p.statementOrFail() }) {
		p.skipStatement(start)
		return &BadStmt{p.since(start)}
	}
	return stmt
}

func (p *parser) statementOrFail() Stmt {
	start, word := p.tok.From, p.word()
	switch {
	case p.tok.Kind == LeftBrace:
		return p.block("block")
	case word == "":
		p.failStatement()
	case !isStatementKeyword(word) || p.isKeywordLabel():
		return p.labelOrCall()
	case isElse(word), p.startsClause():
		p.failStatement()
	}
	p.next()
	switch word {
	case "if":
		return p.ifChain(start)
	case "switch":
		return p.switchStmt(start)
	case "include":
		path := p.stringLit("a file's name in quotes")
		p.accept(Semicolon)
		return &IncludeStmt{p.since(start), path}
	}
	return p.simpleStatement(start, word)
}

// isKeywordLabel reports whether the keyword that is next is a label, as in "error:".
func (p *parser) isKeywordLabel() bool {
	after := byteAt(p.file.Text, skip(p.file.Text, int(p.tok.To), spaceClass))
	colonMayFollow := after == ':' || after == '/' || after == '#' // perhaps after a comment; this spares most a peek
	return colonMayFollow && p.peek().Kind == Colon && !p.startsClause()
}

// end consumes the ";" of the statement that began at start, and returns all of it.
func (p *parser) end(start source.Pos) Range {
	p.semicolon()
	return p.since(start)
}

// simpleStatement parses what follows the keyword of a statement that ends in ";".
func (p *parser) simpleStatement(start source.Pos, keyword string) Stmt {
	switch keyword {
	case "set":
		target, op, value := p.name("a variable to set"), p.assignOperator(), p.expression()
		return p.sets.New(SetStmt{p.end(start), target, op, value})
	case "add":
		target := p.name("a header to add")
		p.assignSign()
		value := p.expression()
		return &AddStmt{p.end(start), target, value}
	case "unset", "remove":
		target := p.name("a header to remove")
		return p.unsets.New(UnsetStmt{p.end(start), target})
	case "declare":
		return p.declare(start)
	case "call":
		call := &CallStmt{Sub: p.name("a subroutine's name")}
		if p.tok.Kind == LeftParen {
			call.Args = p.arguments()
		}
		call.Range = p.end(start)
		return call
	case "return":
		return p.returnStmt(start)
	case "error":
		return p.errorStmt(start)
	case "goto":
		label := p.name("a label")
		return &GotoStmt{p.end(start), label}
	case "log":
		line := p.expression()
		return &LogStmt{p.end(start), line}
	case "synthetic", "synthetic.base64":
		body := p.expression()
		return &SyntheticStmt{p.end(start), keyword != "synthetic", body}
	case "restart":
		return &RestartStmt{p.end(start)}
	case "esi":
		return &ESIStmt{p.end(start)}
	case "break":
		return &BreakStmt{p.end(start)}
	default:
		return &FallthroughStmt{p.end(start)}
	}
}

func (p *parser) assignOperator() Op {
	if p.tok.Op < Assign {
		p.failExpected(`"=" after ` + p.quote(p.prev))
	}
	return p.next().Op
}

// assignSign consumes "=" where no other assignment will do.
func (p *parser) assignSign() {
	if p.tok.Op != Assign {
		p.failExpected(`"=" after ` + p.quote(p.prev))
	}
	p.next()
}

// declare parses: local|block Name Type [= Value] ;
func (p *parser) declare(start source.Pos) *DeclareStmt {
	extent := p.word()
	if extent != "local" && extent != "block" {
		p.failExpected(`"local" or "block" after "declare"`)
	}
	p.next()
	stmt := &DeclareStmt{Block: extent == "block"}
	stmt.Name, stmt.Type = p.name("a name such as var.x"), p.name("a type such as STRING")
	if p.tok.Op == Assign {
		p.next()
		stmt.Value = p.expression()
	}
	stmt.Range = p.end(start)
	return stmt
}

func (p *parser) returnStmt(start source.Pos) *ReturnStmt {
	var value Expr
	if word := p.word(); word == "error" || word == "restart" || p.startsValue() {
		value = p.expression()
	}
	return &ReturnStmt{p.end(start), value}
}

func (p *parser) errorStmt(start source.Pos) *ErrorStmt {
	var status, response Expr
	if p.startsValue() {
		status = p.operand()
	}
	if p.startsValue() {
		response = p.expression()
	}
	return &ErrorStmt{p.end(start), status, response}
}

// labelOrCall parses a statement that starts with no keyword.
func (p *parser) labelOrCall() Stmt {
	start := p.tok.From
	switch p.peek().Kind {
	case Colon:
		name := p.name("a label")
		p.next()
		return &LabelStmt{p.since(start), name}
	case LeftParen:
		if !p.headsBlock() {
			call := p.call()
			return &ExprStmt{p.end(start), call}
		}
	}
	p.failStatement()
	return nil
}

// ifChain parses what follows "if". It loops over the "else if"s, of which
// generated code can have thousands.
func (p *parser) ifChain(start source.Pos) *IfStmt {
	outer := p.elseIfs
	first := p.branch(start)
	for last := first; isElse(p.word()); {
		keyword := p.next()
		if p.text(keyword.Range) == "else" {
			if p.word() != "if" {
				last.Else = p.block(`"else"`)
				break
			}
			keyword = p.next()
		}
		if p.elseIfs++; p.elseIfs > maxChain {
			p.failLimit(`more than %d "else if" branches follow each other`, maxChain)
		}
		next := p.branch(keyword.From)
		last.Else, last = next, next
	}
	p.elseIfs = outer
	for branch := first; branch != nil; branch, _ = branch.Else.(*IfStmt) {
		branch.Range = p.since(branch.From)
	}
	return first
}

// branch parses: ( Cond ) Block
func (p *parser) branch(start source.Pos) *IfStmt {
	cond := p.heading("condition")
	return p.ifs.New(IfStmt{Range: Range{From: start}, Cond: cond, Then: p.block(`"if"`)})
}

// heading parses the parenthesised part of an "if" or a "switch".
func (p *parser) heading(what string) Expr {
	if !p.accept(LeftParen) {
		p.failExpected(`"(" and a ` + what + " after " + p.quote(p.prev))
	}
	x := p.expression()
	if !p.accept(RightParen) {
		p.failAfterValue(`")" to close the ` + what)
	}
	return x
}

// switchStmt parses: ( Subject ) { Clause... }
func (p *parser) switchStmt(start source.Pos) *SwitchStmt {
	stmt := &SwitchStmt{Subject: p.heading("value")}
	p.items(`"switch"`, Semicolon, func() { stmt.Cases = append(stmt.Cases, p.clause()) })
	stmt.Range = p.since(start)
	return stmt
}

func (p *parser) startsClause() bool {
	word := p.word()
	return word == "case" || word == "default"
}

// clause parses: case [~] Value : Stmt... or default : Stmt...
func (p *parser) clause() *CaseClause {
	start, clause := p.tok.From, &CaseClause{}
	if !p.try(func() { p.clauseHead(clause) }) {
		p.skipItem(start, Colon)
		p.statements(true)
		panic(bailout{})
	}
	clause.Stmts = p.statements(true)
	clause.Range = p.since(start)
	if n := len(clause.Stmts); n > 0 {
		clause.To = max(clause.To, clause.Stmts[n-1].End()) // it may be a macro
	}
	return clause
}

func (p *parser) clauseHead(clause *CaseClause) {
	if !p.startsClause() {
		p.failExpected(`"case" or "default"`)
	}
	if p.text(p.next().Range) == "case" {
		if clause.Match = p.tok.Op == Match; clause.Match {
			p.next()
		}
		clause.Value = p.concatenation()
	}
	p.expect(Colon, "after the case")
}
