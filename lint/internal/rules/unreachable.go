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
the path.

A snippet or a module that is checked alone is not reported.`,
	Whole: true,
	run: func(p *pass) {
		reported := false
		for s := range p.Steps() {
			switch {
			case !s.Dead():
				reported = false
			case !reported && !s.Fastly && isStatement(s):
				reported = true
				p.reportf(s.Span, "this can never run: every path ends before it").helpf("remove it, or move it up")
			}
		}
	},
}

// isStatement is false for a mark in the code, and for what did not check.
func isStatement(s *flow.Step) bool {
	switch s.Node.(type) {
	case *check.Label, *check.Macro, *check.Bad, *check.Block:
		return false
	}
	return true
}
