package rules

import (
	"fmt"
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var constantCondition = &Rule{
	Name:     "constant-condition",
	Severity: diag.Warning,
	Summary:  "a condition is always true, or never",
	Doc: `This condition has the same result for every request. It contradicts itself, or an
earlier branch has taken every request for which it would differ, or no write before
it gives the value that it looks for:

    if (obj.status == 502 && obj.status == 503) { ... }
    if (req.method != "GET" || req.method != "HEAD") { ... }
    if (req.url ~ "^/api") { ... } else if (req.url ~ "^/api/v2") { ... }
    if (std.tolower(req.http.Plan) == "Gold") { ... }

A test that is only redundant, and cuts off no code, is not reported, and neither is
a literal true or false. It is a note where a constant flag may switch the code off
on purpose. It is also a note where the dead code is only a repeated return, one
alternative of several, or a fallback for a value that every path sets.

In a service that vcl.toml or a plan describes, a handler in vcl_error for a status
that nothing raises is reported too.`,
	run: onValues(func(p *valuesPass) {
		for s, outcomes := range p.Tests() {
			if outcomes == values.Either {
				continue
			}
			switch n := s.Condition.Stmt.(type) {
			case *check.If:
				settled := func(test *flow.Step) bool { return isSettled(p, test) }
				if s == first(slices.Values(s.Condition.Tests), settled) {
					judgeIf(p, n, s.Condition)
				}
			case *check.Switch:
				if outcomes == values.Fails && !isExcused(p, s) {
					explain(p, p.draftf(s, s.Span, "this case is never taken"), s)
				}
			}
		}
	}),
}

func isSettled(p *valuesPass, test *flow.Step) bool {
	return p.Outcomes(test) == values.Holds || p.Outcomes(test) == values.Fails
}

// A clause is a condition or a part of one.
type clause struct {
	check.Expr
	tests    []*flow.Step
	outcomes values.Outcomes
}

// clauses returns the parts of a condition whose tests start the list, each
// after its own parts. The last is the whole.
func clauses(parts []clause, expr check.Expr, tests []*flow.Step, outcomes []values.Outcomes) []clause {
	whole := clause{Expr: expr, tests: tests[:1], outcomes: outcomes[0]}
	switch n := expr.(type) {
	case *check.Not:
		parts = clauses(parts, n.X, tests, outcomes)
		x := parts[len(parts)-1]
		whole.tests, whole.outcomes = x.tests, x.outcomes.Not()
	case *check.Logical:
		parts = clauses(parts, n.X, tests, outcomes)
		x := parts[len(parts)-1]
		parts = clauses(parts, n.Y, tests[len(x.tests):], outcomes[len(x.tests):])
		y := parts[len(parts)-1]
		whole.tests, whole.outcomes = tests[:len(x.tests)+len(y.tests)], x.outcomes&shortCircuit(n)|y.outcomes
	}
	return append(parts, whole)
}

// shortCircuit returns the outcome of a left side that decides the whole.
func shortCircuit(n *check.Logical) values.Outcomes {
	if n.Op == parse.And {
		return values.Fails
	}
	return values.Holds
}

func judgeIf(p *valuesPass, stmt *check.If, c *flow.Condition) {
	excused := func(test *flow.Step) bool { return isSettled(p, test) && isExcused(p, test) }
	if slices.ContainsFunc(c.Tests, excused) || reportContradiction(p, stmt, c) {
		return
	}
	outcomes := make([]values.Outcomes, len(c.Tests))
	for i, test := range c.Tests {
		outcomes[i] = p.Outcomes(test)
	}
	parts := clauses(nil, stmt.Cond, c.Tests, outcomes)
	whole := parts[len(parts)-1]
	switch test := lastSettled(p, whole); whole.outcomes {
	case values.Fails:
		found := reportClause(p, whole, test, "this condition")
		if isLeftover(p, stmt, test) {
			found.harmless()
		}
	case values.Holds:
		if lost := cutOff(p, whole); lost != nil {
			found := reportClause(p, whole, test, "this condition").related(lost.Span, "so this never runs")
			if lost.Kind == flow.Exit || lost.Kind == flow.Return {
				found.harmless()
			}
		}
	default:
		judgeAlternatives(p, parts)
	}
}

// reportContradiction reports an && that is never true, or an || that always
// is, whatever comes before the condition. It says whether there was one.
func reportContradiction(p *valuesPass, stmt *check.If, c *flow.Condition) bool {
	if len(c.Tests) == 1 {
		return false
	}
	for _, part := range clauses(nil, stmt.Cond, c.Tests, p.OutcomesAlone(c)) {
		logical, ok := part.Expr.(*check.Logical)
		if !ok || part.outcomes != shortCircuit(logical) {
			continue
		}
		p.Spend(len(part.tests))
		test := lastSettled(p, part)
		if !isSettled(p, test) || !slices.Contains(part.tests, p.SettledBy(test)) {
			continue
		}
		name := shortText(p.Subject(test).Span())
		if logical.Op == parse.And {
			p.draftf(test, part.Span(), "this is never true: %s cannot pass both tests", name).helpf("did you mean ||?")
		} else {
			p.draftf(test, part.Span(), "this is always true: %s must pass one of the tests", name).
				helpf("did you mean &&?")
		}
		return true
	}
	return false
}

// judgeAlternatives notes an operand of || that is never true for a reason outside the condition.
func judgeAlternatives(p *valuesPass, parts []clause) {
	alternatives := map[check.Expr]bool{}
	for _, part := range parts {
		if logical, ok := part.Expr.(*check.Logical); ok && logical.Op != parse.And {
			alternatives[logical.X], alternatives[logical.Y] = true, true
		}
	}
	for _, part := range parts {
		if test := part.tests[0]; alternatives[part.Expr] && part.outcomes == values.Fails && part.Expr == test.Node {
			if settler := p.SettledBy(test); settler == nil || settler.Condition != test.Condition {
				reportClause(p, part, test, "this alternative").harmless()
				return
			}
		}
	}
}

func lastSettled(p *valuesPass, c clause) *flow.Step {
	for _, test := range slices.Backward(c.tests) {
		if isSettled(p, test) {
			return test
		}
	}
	return c.tests[0]
}

// isExcused reports whether a settled test is plainly meant, or is another rule's to report.
func isExcused(p *valuesPass, test *flow.Step) bool {
	subject := p.Subject(test)
	if _, isLiteral := subject.(*check.BoolLit); isLiteral || subject == nil {
		return true
	}
	value := p.At(test, subject)
	if p.alreadyWarned(test.Span) || value.Removed || value.Unassigned() || p.isEmptyButTrue(test, value) {
		return true
	}
	switch flow.VariableName(subject) {
	case "req.restarts":
		// A guard against more restarts than there are today is good practice.
		return p.SettledBy(test) == nil && variesWithRestarts(test)
	case "obj.status":
		return p.SettledBy(test) == nil && p.hasFound(unhandledErrorCode)
	}
	return false
}

func variesWithRestarts(test *flow.Step) bool {
	atFirst, _ := flow.Decide(test.Node, "req.restarts", 0)
	for count := 1; count <= builtin.MaxRestarts; count++ {
		if holds, _ := flow.Decide(test.Node, "req.restarts", count); holds != atFirst {
			return true
		}
	}
	return false
}

// cutOff returns the user's statement that only the other outcome of a condition leads to, or nil.
func cutOff(p *valuesPass, c clause) *flow.Step {
	for _, test := range c.tests {
		for _, holds := range [...]bool{true, false} {
			to := flow.Edge{Step: test, Holds: holds}.Target()
			if to != nil && to.Condition != test.Condition && !p.Reached(to) && !to.Fastly && isStatement(to) {
				return to
			}
		}
	}
	return nil
}

// isLeftover reports whether an if that is never true would only repeat what
// has been done: end the state as the if that settles it does, or leave a
// subroutine whose caller has made the same check.
func isLeftover(p *valuesPass, stmt *check.If, test *flow.Step) bool {
	settler := outsideSettler(p, test)
	if len(stmt.Then.Stmts) == 0 || settler == nil {
		return len(stmt.Then.Stmts) == 0
	}
	end := stmt.Then.Stmts[0]
	if _, returns := end.(*check.Return); returns && settler.Sub() != test.Sub() {
		return true
	}
	switch end.(type) {
	case *check.Exit, *check.Return, *check.Error:
		earlier, ok := settler.Condition.Stmt.(*check.If)
		same := func(s check.Stmt) bool { return s.Span().Text() == end.Span().Text() }
		return ok && slices.ContainsFunc(earlier.Then.Stmts, same)
	}
	return false
}

// outsideSettler returns the test of an earlier condition that settles a test, or nil.
func outsideSettler(p *valuesPass, test *flow.Step) *flow.Step {
	settler := p.SettledBy(test)
	if settler != nil && settler.Condition == test.Condition {
		return p.NarrowedBy(test)
	}
	return settler
}

func reportClause(p *valuesPass, c clause, test *flow.Step, what string) *finding {
	how := "never"
	if c.outcomes == values.Holds {
		how = "always"
	}
	return explain(p, p.draftf(test, c.Span(), "%s is %s true", what, how), test)
}

// explain adds to a finding why a test has one outcome.
func explain(p *valuesPass, found *finding, test *flow.Step) *finding {
	subject := p.Subject(test)
	name, value := shortText(subject.Span()), p.At(test, subject)
	describe := fmt.Sprintf("%s is %s here", name, value.Describe(subject.Type()))
	if value.Unlisted() {
		describe = fmt.Sprintf("the tests and writes of %s on the way here leave only one answer", name)
	}
	found.helpf("correct the test, or remove it with the code that it cuts off")
	switch settler := outsideSettler(p, test); {
	case settler != nil:
		found.note(fmt.Sprintf("an earlier test of %s leaves only one answer", name)).
			related(settler.Span, "tested here").
			helpf("put the narrower test first, or remove this one")
	case value.Write != nil:
		found.note(describe).related(value.Write.Span, "it gets its value here")
		if isSwitch(test, subject, value) {
			found.harmless()
		}
	case flow.VariableName(subject) == "obj.status" && test.In(builtin.Error):
		found.note(describe + ": only an error statement or a failure of Fastly's leads to vcl_error")
	default:
		found.note(describe)
	}
	// A fallback for a missing value is a precaution, where several paths all set it.
	if _, asksIfSet := test.Node.(*check.Convert); asksIfSet && !value.MayBeNotSet && !value.OneWrite {
		found.harmless()
	}
	return found
}

// isSwitch reports whether a subject is a setting: a name of the user's own that only ever gets one constant.
func isSwitch(test *flow.Step, subject check.Expr, value *values.Value) bool {
	read := test.ReadOf(subject)
	if read == nil || !value.Constant() || !value.OneWrite || value.Write.Write == nil {
		return false
	}
	if _, isVariable := subject.(*check.Variable); isVariable || read.Lvalue.Name == "req.http.host" {
		return false
	}
	return len(read.Lvalue.Writes) == 1 || value.Write.Alongside(test) && read.Lvalue.Name == ""
}

// shortText returns the code of a span, unless it is too long to quote.
func shortText(span source.Span) string {
	if text := span.Text(); len(text) <= 60 && span.Line() == span.File.Span(span.End, span.End).Line() {
		return text
	}
	return "the value"
}
