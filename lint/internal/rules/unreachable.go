package rules

import (
	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var unreachable = &Rule{
	Name:     "unreachable",
	Severity: diag.Note,
	Summary:  "a statement can never run",
	Doc: `Every path ends before this statement, by return, error, restart or goto, here or in
a subroutine that is called. Remove it, or move it above the statement that ends
the path.`,
	run: func(p *pass) {
		reported := false
		for s := range p.Steps() {
			switch {
			case !s.Dead():
				reported = false
			case !reported && !s.Fastly && isWorthRunning(s):
				reported = true
				p.reportf(s.Span, "this can never run: every path ends before it").helpf("remove it, or move it up")
			}
		}
	},
}

// isWorthRunning is false for what is left after a return out of habit.
func isWorthRunning(s *flow.Step) bool {
	switch s.Node.(type) {
	case *check.Label, *check.Macro, *check.Bad, *check.Block, *check.Return:
		return false
	case *check.Exit:
		return s.Conditional()
	}
	return true
}
