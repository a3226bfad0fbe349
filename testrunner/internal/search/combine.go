package search

import (
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// maxMerges bounds the cases that are merged for one goal.
const maxMerges = 6

// combine serves the goals whose operands come from another branch. It merges a
// visitor with a case that ran a statement which gives the operand a fitting value.
func (s *Search) combine() (proposed []*cases.Case) {
	for progress := true; progress && len(proposed) == 0; {
		progress = false
		s.openGoals(branchGoal, func(a attempt) {
			g := a.goal()
			if len(g.merged) >= maxMerges {
				return
			}
			donor := s.versions[a.version].nextDonor(a.site, a.outcome)
			if donor == nil {
				return
			}
			if g.merged == nil {
				g.merged = map[*cases.Case]bool{}
			}
			g.merged[donor], progress = true, true
			for _, visitor := range a.site.visitors[:min(len(a.site.visitors), 2)] {
				proposed = append(proposed, s.admit(Merge(visitor.Case, donor))...)
				proposed = append(proposed, s.admit(Merge(donor, visitor.Case))...)
			}
		})
	}
	return proposed
}

func (v *version) nextDonor(at *site, outcome int) (donor *cases.Case) {
	tested := at.node
	if choice, ok := tested.(*check.Switch); ok {
		tested = choice.Subject
	}
	check.Walk(tested, func(n check.Node) bool {
		read, _ := n.(check.Expr)
		for _, writer := range v.writers[variableName(read)] {
			fresh := writer.witness != nil && !at.goals[outcome].merged[writer.witness]
			if donor == nil && fresh && mayServe(writer.node, at.node, read, outcome == 1) {
				donor = writer.witness
			}
		}
		return donor == nil
	})
	return donor
}

// mayServe is false if a statement gives a constant that cannot turn a test that reads it.
func mayServe(writer, test check.Node, read check.Expr, holds bool) bool {
	var given check.Expr
	switch s := writer.(type) {
	case *check.Set:
		if s.Op == parse.Assign {
			given = s.Value
		}
	case *check.Error:
		if variableName(read) == "status" {
			given = s.Status
		}
	}
	value, known := lineage.Constant(given)
	switch test := test.(type) {
	case *check.Compare:
		if other, fixed := lineage.Constant(test.Y); known && fixed && test.X == read {
			return compares(value, test.Op, other) == holds
		}
	case *check.Match:
		if pattern, fixed := test.Against.(*check.RegexLit); known && fixed && test.X == read {
			result := matches(pattern.Pattern, value) != test.Negated
			return result == holds
		}
	}
	return true
}
