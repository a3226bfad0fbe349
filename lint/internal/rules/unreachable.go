package rules

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var unreachable = &Rule{
	Name:     "unreachable",
	Severity: diag.Warning,
	Summary:  "a statement can never run",
	Doc: `Every path ends before this statement, by return, error, restart or goto, here or in
a subroutine that is called. Remove it, or move it above the statement that ends
the path. A return that is merely left over is a note.

The code of vcl_hit or vcl_miss is reported when vcl_recv looks nothing up, and that
of vcl_fetch when no request goes to a backend. Code that a condition cuts off is
left to constant-condition.

A snippet or a module that is checked alone is not reported, and neither is code
after a part of a template that another environment may render otherwise.`,
	Whole: true,
	run: onValues(func(p *valuesPass) {
		for _, steps := range p.Subs() {
			for len(steps) > 0 {
				n := slices.IndexFunc(steps, func(s *flow.Step) bool { return !s.Dead() || p.Reached(s) })
				if n < 0 {
					n = len(steps)
				}
				reportDead(p, steps[:n], "every path ends before it", "remove it, or move it up")
				steps = steps[min(n+1, len(steps)):]
			}
		}
		reportSkippedStates(p)
	}),
}

// reportDead reports the first statement of steps that never run.
func reportDead(p *valuesPass, steps []*flow.Step, why, help string) {
	var start *flow.Step
	onlyReturns := true
	for _, s := range steps {
		if p.AfterGap(s) {
			return
		} else if !s.Fastly && isStatement(s) {
			start = cmp.Or(start, s)
			onlyReturns = onlyReturns && isPlainReturn(s)
		}
	}
	if start == nil {
		return
	}
	if found := p.draftf(start, start.Span, "this can never run: %s", why).helpf("%s", help); onlyReturns {
		found.harmless()
	}
}

func isPlainReturn(s *flow.Step) bool {
	return s.Kind == flow.Return || s.Kind == flow.Exit && strings.HasPrefix(s.Span.Text(), "return")
}

// reportSkippedStates reports the first write of a state to which no exit leads.
func reportSkippedStates(p *valuesPass) {
	warns := func(d draft) bool { return d.Severity > diag.Note }
	if slices.ContainsFunc(p.drafts, warns) || p.hasFound(constantCondition) {
		return // that may be the cause
	}
	for sub, steps := range p.Subs() {
		state := slices.Index(p.program.States[:], sub)
		if state < 0 || p.Reached(steps[0]) {
			continue
		}
		write := first(slices.Values(steps), func(s *flow.Step) bool { return !s.Fastly && s.Write != nil })
		if write != nil {
			p.draftf(write, write.Span, "this can never run: no request gets to %s", sub.Name).
				helpf("remove it, or look at how vcl_recv ends")
		}
	}
}

// isStatement is false for a mark in the code, and for what did not check.
func isStatement(s *flow.Step) bool {
	switch s.Node.(type) {
	case nil, *check.Label, *check.Macro, *check.Bad, *check.Block:
		return false
	}
	return true
}
