package check

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// Snippet checks f's statements as the whole of vcl_recv, with no macro, beside
// the declarations of s. If f is one expression, vcl_recv logs its string form.
func Snippet(s *project.Service, f *source.File) (*Program, diag.List) {
	return SnippetIn(builtin.Recv, s, f)
}

// SnippetIn is [Snippet] for any state, and for a console: f may use what
// earlier snippets declare, their locals too. Their statements are left out.
func SnippetIn(state builtin.State, s *project.Service, f *source.File, earlier ...*source.File) (*Program, diag.List) {
	c := newChecker(s)
	c.declarer.declareService()
	r := c.symbols.states[state]
	r.definitions, r.inMain, r.Custom = nil, true, true

	var before []definition
	for _, file := range earlier {
		if _, _, isExpression := asExpression(file); !isExpression {
			before = append(before, definition{file, c.declarer.declareAmongStatements(file)})
		}
	}
	x, diags, isExpression := asExpression(f)
	var statements *parse.BlockStmt
	if !isExpression {
		statements = c.declarer.declareAmongStatements(f)
	}
	c.define()

	c.stmts.beginBody(r)
	for _, d := range before {
		c.stmts.redeclareLocals(d)
	}
	c.loader.startIn(f)
	switch {
	case !isExpression:
		r.Bodies = []*Block{c.stmts.block(statements)}
		c.stmts.endBody(r.Bodies[0])
	case len(diags) == 0:
		at := c.at(x)
		r.Bodies = []*Block{{node: at, Stmts: []Stmt{&Log{at, c.stmts.exprs.stringForm(x)}}}}
	default:
		c.diags = append(c.diags, diags...)
	}
	return c.finish()
}

// asExpression reports whether f is meant as one expression, even a faulty one.
func asExpression(f *source.File) (parse.Expr, diag.List, bool) {
	x, diags := parse.Expression(f)
	looksLikeStatements := strings.ContainsAny(f.Text, ";}#") || strings.TrimSpace(f.Text) == ""
	return x, diags, len(diags) == 0 || !looksLikeStatements
}

// redeclareLocals makes the locals of an earlier snippet visible in the current body.
func (c *stmtChecker) redeclareLocals(earlier definition) {
	c.enter(earlier.file)
	for _, s := range earlier.body.Stmts {
		if s, ok := s.(*parse.DeclareStmt); ok && !s.Block {
			c.locals.bind(newLocal(c.cursor, c.frame.routine.Sub, s, s.Name, s.Type))
		}
	}
}
