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
	c.declareService()
	r := c.states[state]
	r.definitions, r.inMain, r.Custom = nil, true, true

	var before []definition
	for _, file := range earlier {
		if _, _, isExpression := asExpression(file); !isExpression {
			before = append(before, definition{file, c.declareAmongStatements(file)})
		}
	}
	x, diags, isExpression := asExpression(f)
	var statements *parse.BlockStmt
	if !isExpression {
		statements = c.declareAmongStatements(f)
	}
	c.define()

	c.frame = newFrame(r)
	for _, d := range before {
		c.file = d.file
		c.redeclareLocals(d.body)
	}
	c.file, c.open = f, append(c.open[:0], f)
	switch {
	case !isExpression:
		r.Bodies = []*Block{c.block(statements)}
		c.closeLabels(r.Bodies[0])
	case len(diags) == 0:
		at := c.at(x)
		r.Bodies = []*Block{{node: at, Stmts: []Stmt{&Log{at, c.display(x)}}}}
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

func (c *checker) redeclareLocals(body *parse.BlockStmt) {
	for _, s := range body.Stmts {
		if s, ok := s.(*parse.DeclareStmt); ok && !s.Block {
			c.bind(c.newLocal(c.frame.routine.Sub, s, s.Name, s.Type))
		}
	}
}
