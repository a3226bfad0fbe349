package rules

import (
	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var refusesOwnRewrite = &Rule{
	Name:     "refuses-own-rewrite",
	Severity: diag.Warning,
	Summary:  "vcl_recv checks a value, changes it, and fails it when it runs again",
	Doc: `vcl_recv runs again after a restart, and at a shield, on the request as the first
pass left it. Here the first pass removes or rewrites what it has checked, so the
second always takes the branch that raises an error or drops the header. Check only
a request that comes straight from a client:

    if (fastly.ff.visits_this_service == 0 && req.restarts == 0) {
      if (req.http.Authorization != "Basic dTpw") { error 401; }
      unset req.http.Authorization;
    }`,
	Whole: true,
	run: onValues(func(p *valuesPass) {
		for s, outcomes := range p.Tests() {
			if outcomes != values.Either {
				continue
			}
			for _, second := range [...]struct {
				pass values.Pass
				when flow.When
				text string
			}{
				{values.AfterRestart, flow.AfterRestart, "after a restart"},
				{values.AtShield, flow.AtShield & flow.BeforeRestart, "at the shield"},
			} {
				look := p.SecondLook(second.pass, s)
				if !isChangedInRecv(look.Subject) || s.When(builtin.Recv)&second.when == flow.Never {
					continue
				}
				if harm := forcedHarm(p, s, second.pass, second.when); harm != nil {
					p.draftf(s, s.Span, "%s, this checks what vcl_recv has already changed", second.text).
						related(look.Subject.Write.Span, "changed here").
						related(harm.Span, "so the second pass always gets here").
						helpf("check it only if fastly.ff.visits_this_service == 0 && req.restarts == 0")
					break
				}
			}
		}
	}),
}

// isChangedInRecv reports whether the user's vcl_recv gave a value, which may be nil, on every path.
func isChangedInRecv(value *values.Value) bool {
	return value != nil && value.Write != nil && !value.Write.Fastly && value.Write.Scope() == builtin.Recv.Scope()
}

// forcedHarm returns the error, or the unset of what is tested, to which a test
// is sure to lead on a second pass. It is nil if there is none.
func forcedHarm(p *valuesPass, test *flow.Step, pass values.Pass, when flow.When) *flow.Step {
	read := test.ReadOf(p.Subject(test))
	for s := test; s != nil && read != nil; {
		p.Spend(1)
		if s.Kind != flow.Test && (!s.Conditional() || !decidedBy(s, test)) {
			break
		}
		edge := flow.Edge{Step: s, Holds: true}
		switch {
		case s.Kind == flow.Exit && s.Action == builtin.ReturnError:
			return s
		case s.Overwrites(read.Lvalue) && s.Write.Value == nil && !p.SecondLook(pass, test).Subject.NeverSet():
			return s
		case s.Kind == flow.Test:
			outcomes := p.SecondLook(pass, s).Outcomes
			if edge.Holds = outcomes == values.Holds; outcomes == values.Either || !edge.Allows(when) {
				return nil
			}
		case s.Kind != flow.Do:
			return nil
		}
		s = edge.Target()
	}
	return nil
}

// decidedBy reports whether a step is within the if or switch of a test.
func decidedBy(s, test *flow.Step) bool {
	stmt := test.Condition.Stmt.Span()
	return s.Span.File == stmt.File && stmt.Start <= s.Span.Start && s.Span.End <= stmt.End
}
