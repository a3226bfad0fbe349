package check

import (
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/states"
)

func (c *stmtChecker) returnStmt(s *parse.ReturnStmt) Stmt {
	r, at := c.frame.routine, c.at(s)
	switch {
	case r.Result != builtin.Void:
		return c.returnValue(s)
	case s.Value != nil:
		return c.returnAction(s)
	case r.kind == stateSub:
		return c.errorf(ruleControlFlow, at.span, "a return from %s must say where to go next", r.Name).
			help("write " + listReturns(r.Scope)).bad()
	}
	return &Return{node: at}
}

func (c *stmtChecker) returnValue(s *parse.ReturnStmt) Stmt {
	r, at := c.frame.routine, c.at(s)
	if r.Result == builtin.Invalid {
		return &Bad{at}
	}
	if _, isAction := c.actionOf(s.Value); isAction || s.Value == nil {
		return c.errorf(ruleControlFlow, at.span, "%s must return %s", r.Name, withArticle(r.Result)).bad()
	}
	isWrongLiteral := is[*parse.IntegerLit](s.Value) || is[*parse.StringLit](s.Value)
	if r.Result == builtin.Bool && !isWrongLiteral {
		return &Return{at, c.exprs.condition(s.Value)}
	}
	value := c.exprs.assigned(s.Value, r.Result, "the result of "+r.Name)
	if _, joined := value.(*Concat); joined {
		c.errorf(ruleType, value.Span(), "return takes one operand, not a concatenation").
			help("set a local to the whole string, and return that")
	}
	return &Return{at, value}
}

// actionOf returns the action that a returned value names, if it names one.
func (c *stmtChecker) actionOf(e parse.Expr) (builtin.Action, bool) {
	name, ok := unparen(e).(*parse.Name)
	if !ok {
		return builtin.NoAction, false
	}
	isTyped := c.frame.routine.Result != builtin.Void
	if isTyped && c.symbols.declaredAs(name.Text) != builtin.Invalid {
		return builtin.NoAction, false // such as a backend that is called "pass"
	}
	return builtin.LookupAction(name.Text)
}

func (c *stmtChecker) returnAction(s *parse.ReturnStmt) Stmt {
	at, value := c.at(s), unparen(s.Value)
	action, ok := c.actionOf(value)
	if !ok {
		c.reportNotAction(value)
		return &Bad{at}
	}
	if c.frame.routine.kind != pipeSub {
		c.frame.noteDemand(states.Allowing(action), c.span(value), toReturn)
	}
	if action == builtin.ReturnError {
		return &Error{node: at}
	}
	return &Exit{at, action}
}

func (c *stmtChecker) reportNotAction(e parse.Expr) {
	r, at := c.frame.routine, c.span(e)
	if call, ok := e.(*parse.CallExpr); ok && reportLaterVarnish(c.reporter, call.Func.Text+"()", at) {
		return
	}
	name, ok := e.(*parse.Name)
	if ok && reportLaterVarnish(c.reporter, "return("+name.Text+")", at) {
		return
	}
	if ok && isPlainName(name.Text) {
		c.errorf(ruleUndefined, at, "%s is not an action", name.Text).help("write " + listReturns(r.allowed)).
			suggest(c.nearest(name.Text, slices.Values(actionNames(r.allowed))))
		return
	}
	help := "give it a type, as in: sub " + r.Name + " STRING {"
	if r.kind != customSub {
		help = "write " + listReturns(r.allowed)
	}
	c.errorf(ruleControlFlow, at, "%s has no type, so it cannot return a value", r.Name).help(help)
}

// actionNames lists the actions of a scope's states, but for those that few services want.
func actionNames(scope builtin.Scope) []string {
	var names []string
	for state := range scope.States() {
		for _, action := range state.Actions() {
			rare := action == builtin.ReturnPipe || action == builtin.ReturnChallenge ||
				action == builtin.ReturnHitForPass
			if !rare && !slices.Contains(names, action.String()) {
				names = append(names, action.String())
			}
		}
	}
	return names
}

// listReturns gives a phrase such as "return(deliver) or return(restart)".
func listReturns(scope builtin.Scope) string {
	names := actionNames(scope)
	for i, name := range names {
		names[i] = "return(" + name + ")"
	}
	return joinWords(names, "or")
}
