package check

import (
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

func (c *checker) block(b *parse.BlockStmt) *Block {
	block := c.slabs.blocks.New(Block{node: c.at(b), Stmts: c.slabs.stmts.Take(len(b.Stmts))[:0]})
	outer := len(c.frame.blockLocals)
	for _, s := range b.Stmts {
		c.add(block, s)
	}
	c.frame.closeBrace(outer)
	return block
}

// add checks a statement, and appends what it comes to.
func (c *checker) add(to *Block, s parse.Stmt) {
	switch s := s.(type) {
	case *parse.IncludeStmt:
		if isMacroFile(c.file) {
			c.fillSlot(to, s)
		} else if !c.include(s, func(nodes []parse.Node) { c.addAll(to, nodes) }) {
			c.frame.open = true
			to.Stmts = append(to.Stmts, &Block{node: c.at(s), Unseen: true})
		}
	case *parse.MacroStmt:
		// A snippet is itself inside a macro, so there it is only a comment.
		if state, ok := builtin.LookupState(s.State); ok && c.frame.macro == nil &&
			c.frame.routine.kind != looseSnippet {
			to.Stmts = append(to.Stmts, c.macro(state, s))
		}
	default:
		to.Stmts = append(to.Stmts, c.stmt(s))
	}
}

func (c *checker) addAll(to *Block, nodes []parse.Node) {
	for _, n := range nodes {
		if s, ok := n.(parse.Stmt); ok {
			c.add(to, s)
			continue
		}
		c.errorf(ruleDeclaration, c.firstWord(n),
			"a declaration cannot stand inside a subroutine, which is where this file goes").
			help("move it to the top level, or to a snippet of type init")
	}
}

func (c *checker) spliceStatements(to *Block, f *source.File) {
	c.splice(f, f.Span(0, 0), func() { c.addAll(to, c.nodes(f)) })
}

// firstWord returns the keyword that opens n.
func (c *checker) firstWord(n parse.Node) source.Span {
	end := n.Pos()
	for end < n.End() && isLetter(c.file.Text[end]) {
		end++
	}
	return c.file.Span(n.Pos(), end)
}

func (c *checker) stmt(s parse.Stmt) Stmt {
	at := c.at(s)
	switch s := s.(type) {
	case *parse.BlockStmt:
		return c.block(s)
	case *parse.DeclareStmt:
		return c.declareLocal(s)
	case *parse.SetStmt:
		return c.set(s)
	case *parse.AddStmt:
		return c.addHeader(s)
	case *parse.UnsetStmt:
		return c.unset(s)
	case *parse.IfStmt:
		return c.ifStmt(s)
	case *parse.SwitchStmt:
		return c.switchStmt(s)
	case *parse.BreakStmt, *parse.FallthroughStmt:
		return c.errorf(ruleControlFlow, at.span, "%s can only be the last statement of a case",
			c.firstWord(s).Text()).bad()
	case *parse.GotoStmt:
		return c.gotoStmt(s)
	case *parse.LabelStmt:
		return c.label(s)
	case *parse.CallStmt:
		return c.callStmt(s)
	case *parse.ExprStmt:
		return c.do(s)
	case *parse.ReturnStmt:
		return c.returnStmt(s)
	case *parse.ErrorStmt:
		return c.errorStmt(s)
	case *parse.RestartStmt:
		c.demand(statesAllowing(builtin.ReturnRestart), c.firstWord(s), toUse)
		return &Exit{at, builtin.ReturnRestart}
	case *parse.ESIStmt:
		c.addDemand(demand{span: c.firstWord(s), scope: builtin.Fetch.Scope(), outside: noEffect})
		return &ESI{at}
	case *parse.SyntheticStmt:
		c.demand(builtin.Error.Scope(), c.firstWord(s), toUse)
		return &Synthetic{at, s.Base64, c.assigned(s.Body, builtin.String, "the body")}
	case *parse.LogStmt:
		return &Log{at, c.assigned(s.Line, builtin.String, "a log line")}
	}
	c.skip(at.span.Text())
	return &Bad{at}
}

func (c *checker) ifStmt(s *parse.IfStmt) *If {
	stmt := c.slabs.ifs.New(If{node: c.at(s), Cond: c.condition(s.Cond), Then: c.block(s.Then)})
	if s.Else != nil {
		stmt.Else = c.stmt(s.Else)
	}
	return stmt
}

func (c *checker) errorStmt(s *parse.ErrorStmt) Stmt {
	c.demand(statesAllowing(builtin.ReturnError), c.firstWord(s), toUse)
	stmt := &Error{node: c.at(s)}
	if s.Status != nil {
		stmt.Status = c.passed(s.Status, builtin.Integer, "the status of an error")
	}
	if s.Response != nil {
		stmt.Response = c.assigned(s.Response, builtin.String, "the text of an error")
	}
	return stmt
}
