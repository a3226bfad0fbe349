package check

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/states"
	"github.com/vcl/vcl/parse/source"
)

func (c *stmtChecker) block(b *parse.BlockStmt) *Block {
	block := c.slabs.blocks.New(Block{node: c.at(b), Stmts: c.slabs.stmts.Take(len(b.Stmts))[:0]})
	mark := c.locals.openBrace()
	for _, s := range b.Stmts {
		c.add(block, s)
	}
	c.locals.closeBrace(mark)
	return block
}

// add checks a statement, and appends what it comes to.
func (c *stmtChecker) add(to *Block, s parse.Stmt) {
	switch s := s.(type) {
	case *parse.IncludeStmt:
		if isMacroFile(c.file) {
			c.fillSlot(to, s)
		} else if !c.loader.include(s, func(nodes []parse.Node) { c.addAll(to, nodes) }) {
			c.frame.partial = true
			to.Stmts = append(to.Stmts, &Block{node: c.at(s), Unseen: true})
		}
	case *parse.MacroStmt:
		// A snippet is itself inside a macro, so there it is only a comment.
		inSnippet := c.frame.macro != nil || c.frame.routine.kind == looseSnippet
		if state, ok := builtin.LookupState(s.State); ok && !inSnippet {
			to.Stmts = append(to.Stmts, c.macro(state, s))
		}
	default:
		to.Stmts = append(to.Stmts, c.stmt(s))
	}
}

// addAll adds the top level of a file that is spliced into a body.
func (c *stmtChecker) addAll(to *Block, nodes []parse.Node) {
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

func (c *stmtChecker) spliceStatements(to *Block, f *source.File) {
	c.loader.splice(f, f.Span(0, 0), func() { c.addAll(to, c.loader.nodes(f)) })
}

// stmt checks any statement but an include or a macro, which add expands.
func (c *stmtChecker) stmt(s parse.Stmt) Stmt {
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
		return c.labels.jump(at, s.Label.Text)
	case *parse.LabelStmt:
		return c.labels.define(at, s.Name.Text)
	case *parse.CallStmt:
		return c.callStmt(s)
	case *parse.ExprStmt:
		return c.exprStmt(s)
	case *parse.ReturnStmt:
		return c.returnStmt(s)
	case *parse.ErrorStmt:
		return c.errorStmt(s)
	case *parse.RestartStmt:
		c.frame.noteDemand(states.Allowing(builtin.ReturnRestart), c.firstWord(s), toUse)
		return &Exit{at, builtin.ReturnRestart}
	case *parse.ESIStmt:
		c.frame.addDemand(demand{span: c.firstWord(s), scope: builtin.Fetch.Scope(), otherwise: noEffect})
		return &ESI{at}
	case *parse.SyntheticStmt:
		c.frame.noteDemand(builtin.Error.Scope(), c.firstWord(s), toUse)
		return &Synthetic{at, s.Base64, c.exprs.assigned(s.Body, builtin.String, "the body")}
	case *parse.LogStmt:
		return &Log{at, c.exprs.assigned(s.Line, builtin.String, "a log line")}
	}
	c.missing.noteUnparsed(at.span.Text())
	return &Bad{at}
}

func (c *stmtChecker) declareLocal(s *parse.DeclareStmt) Stmt {
	local := newLocal(c.cursor, c.frame.routine.Sub, s, s.Name, s.Type)
	stmt := &Declare{node: c.at(s), Local: local}
	if s.Value != nil {
		stmt.Value = c.exprs.assigned(s.Value, local.Type, local.Name)
	}
	if s.Block {
		c.locals.bindInBlock(local)
	} else {
		c.locals.bind(local)
	}
	return stmt
}

func (c *stmtChecker) ifStmt(s *parse.IfStmt) *If {
	stmt := c.slabs.ifs.New(If{node: c.at(s), Cond: c.exprs.condition(s.Cond), Then: c.block(s.Then)})
	if s.Else != nil {
		stmt.Else = c.stmt(s.Else)
	}
	return stmt
}

func (c *stmtChecker) errorStmt(s *parse.ErrorStmt) Stmt {
	c.frame.noteDemand(states.Allowing(builtin.ReturnError), c.firstWord(s), toUse)
	stmt := &Error{node: c.at(s)}
	if s.Status != nil {
		stmt.Status = c.exprs.passed(s.Status, builtin.Integer, "the status of an error")
	}
	if s.Response != nil {
		stmt.Response = c.exprs.assigned(s.Response, builtin.String, "the text of an error")
	}
	return stmt
}

func (c *stmtChecker) callStmt(s *parse.CallStmt) Stmt {
	name, at := s.Sub.Text, c.span(s.Sub)
	r := c.symbols.subs[name]
	switch {
	case r != nil && r.Result > builtin.Void:
		c.frame.noteCall(r, at)
		c.errorf(ruleControlFlow, at, "%s returns %s, so call cannot run it", name, withArticle(r.Result)).
			help("use it in an expression: " + name + "(...)")
	case r != nil:
		if args, ok := c.exprs.subArgs(r, s.Sub, s.Args); ok {
			return &Call{c.at(s), r.Sub, args}
		}
		return &Bad{c.at(s)}
	case strings.HasPrefix(name, "vcl_"):
		if c.missing.firstMention(kindSub, name) {
			c.errorf(ruleControlFlow, at, "%s cannot be called", name).
				note("only Fastly runs the subroutines whose names start with vcl_")
		}
	case !isPlainName(name):
		c.errorf(ruleUndefined, at, "%s is not a subroutine", name).help("a function is run without the word call")
	default:
		return &Call{node: c.at(s), Sub: c.exprs.externalSub(s.Sub, s.Args, builtin.Void)}
	}
	c.exprs.checkOnly(s.Args...)
	return &Bad{c.at(s)}
}

// exprStmt checks a call that stands as a statement.
func (c *stmtChecker) exprStmt(s *parse.ExprStmt) Stmt {
	if c.frame.isUnitName(s.Call.Func) {
		return c.unitStmt(s)
	}
	name, at := s.Call.Func.Text, c.span(s.Call.Func)
	fn := builtin.LookupFunction(name)
	switch r := c.symbols.subs[name]; {
	case fn != nil && fn.Result == builtin.Void:
		if call, ok := c.exprs.funcCall(s.Call, fn).(*FuncCall); ok {
			return &Do{c.at(s), call}
		}
		return &Bad{c.at(s)}
	case r != nil && r.Result == builtin.Void:
		c.frame.noteCall(r, at)
		c.errorf(ruleControlFlow, at, "%s is a subroutine, which is run by call", name).
			help("write call " + oneLine(c.span(s)))
	case fn != nil || r != nil:
		c.errorf(ruleType, at, "the result of %s must be used", name).help("set a local to it")
	case !reportLaterVarnish(c.reporter, name+"()", at):
		reportUnknownFunction(c.reporter, name, at)
	}
	c.exprs.checkOnly(s.Call.Args...)
	return &Bad{c.at(s)}
}
