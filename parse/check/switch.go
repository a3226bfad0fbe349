package check

import (
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

func (c *stmtChecker) switchStmt(s *parse.SwitchStmt) Stmt {
	stmt := &Switch{node: c.at(s), Subject: c.switchSubject(s.Subject)}
	if len(s.Cases) == 0 && !hasSyntaxErrors(c.service, c.file) {
		c.errorf(ruleControlFlow, c.firstWord(s), "a switch needs at least one case")
	}
	mark := c.locals.openBrace()
	seen := make(map[caseKey]source.Span, len(s.Cases))
	for i, clause := range s.Cases {
		checked := &Case{node: c.at(clause), Test: c.caseTest(clause, seen)}
		c.caseBody(checked, clause, i == len(s.Cases)-1)
		stmt.Cases = append(stmt.Cases, checked)
	}
	c.locals.closeBrace(mark)
	return stmt
}

func (c *stmtChecker) switchSubject(e parse.Expr) Expr {
	x := c.exprs.value(e, anyType)
	switch x := x.(type) {
	case *Concat, *Compare, *Match, *Logical, *Not:
		return c.errorf(ruleType, x.Span(), "a switch takes a variable, a call or a literal").
			help("set a local to this value, and switch on that").bad()
	case *SubCall:
		if x.Type() != builtin.String {
			return c.errorf(ruleType, x.span, "a subroutine in a switch must return a STRING, and %s returns %s",
				x.Sub.Name, withArticle(x.Type())).bad()
		}
	}
	return c.converter.assign(x, builtin.String, "the subject of a switch")
}

// A caseKey tells the clauses of a switch apart. That of default is the zero one.
type caseKey struct {
	op    parse.Op
	value string
}

func (c *stmtChecker) caseTest(clause *parse.CaseClause, seen map[caseKey]source.Span) Expr {
	var test Expr
	key, at, what := caseKey{}, c.firstWord(clause), "default"
	if clause.Value != nil {
		at = c.span(clause.Value)
		lit, ok := clause.Value.(*parse.StringLit)
		if !ok {
			return c.errorf(ruleType, at, "a case must be one string literal").
				note("a switch turns its subject into a string").bad()
		}
		key, what = caseKey{parse.Equal, lit.Value}, "case "+at.Text()
		text := &StringLit{node{at}, lit.Value}
		if test = text; clause.Match {
			key.op, test = parse.Match, c.converter.pattern(text)
		}
	}
	if first, repeated := seen[key]; repeated {
		c.errorf(ruleDuplicate, at, "this switch has %s twice", what).related(first, "the first is here")
	} else {
		seen[key] = at
	}
	return test
}

func (c *stmtChecker) caseBody(into *Case, clause *parse.CaseClause, last bool) {
	stmts := clause.Stmts
	var ending parse.Stmt
	if len(stmts) > 0 {
		ending = stmts[len(stmts)-1]
	}
	switch ending.(type) {
	case *parse.FallthroughStmt:
		if into.Fallthrough = !last; last {
			c.errorf(ruleControlFlow, c.span(ending), "the last case has nothing to fall through to").
				help("write break;")
		}
		stmts = stmts[:len(stmts)-1]
	case *parse.BreakStmt:
		stmts = stmts[:len(stmts)-1]
	default:
		if !slices.ContainsFunc(stmts, mayEndCase) {
			c.errorf(ruleControlFlow, c.firstWord(clause), "this case must end with break; or fallthrough;").
				note("that holds even after a return")
		}
	}
	into.Body = &Block{node: into.node}
	for _, s := range stmts {
		c.add(into.Body, s)
	}
}

// mayEndCase reports whether s gets an error of its own that tells how a case should end.
func mayEndCase(s parse.Stmt) bool {
	switch s := s.(type) {
	case *parse.BreakStmt, *parse.FallthroughStmt, *parse.BadStmt:
		return true
	case *parse.BlockStmt:
		return slices.ContainsFunc(s.Stmts, mayEndCase)
	case *parse.IfStmt:
		return mayEndCase(s.Then) || mayEndCase(s.Else)
	}
	return false
}
