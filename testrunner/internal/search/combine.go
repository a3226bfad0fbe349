package search

import (
	"cmp"
	"slices"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/mock"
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
			return matches(pattern.Pattern, value) != test.Negated == holds
		}
	}
	return true
}

// Merge returns a case with all that is special about two. Where they
// disagree, the second has its way.
func Merge(a, b *cases.Case) *cases.Case {
	merged := WithData(a, b)
	merged.Shielded = a.Shielded || b.Shielded
	if len(b.Draws) > 0 {
		merged.Draws = b.Draws
	}
	b = b.With()
	for i := range b.Rounds {
		if i == len(merged.Rounds) {
			merged.Repeat()
		}
		mergeRound(&merged.Rounds[i], &b.Rounds[i])
	}
	for i := len(b.Rounds); i < len(merged.Rounds); i++ {
		mergeRequest(&merged.Rounds[i], b.Last())
	}
	return merged
}

// WithData returns a copy of a case that has another's items, entries and overrides too.
func WithData(c, data *cases.Case) *cases.Case {
	c = c.With()
	for _, item := range data.Items {
		c.SetItem(item)
	}
	for _, o := range data.Overrides {
		c.SetOverride(o)
	}
	for _, entry := range data.Entries {
		if !slices.Contains(c.Entries, entry) {
			c.Entries = append(c.Entries, entry)
		}
	}
	return c
}

func mergeRound(into, from *cases.Round) {
	mergeRequest(into, from)
	into.Advance, into.Parallel = max(into.Advance, from.Advance), max(into.Parallel, from.Parallel)
	into.Down = slices.Compact(slices.Sorted(slices.Values(append(into.Down, from.Down...))))
	into.PurgeKey, into.PurgeAll = cmp.Or(from.PurgeKey, into.PurgeKey), into.PurgeAll || from.PurgeAll
	into.SoftPurge = into.SoftPurge || from.SoftPurge
	mergeAnswer(&into.Answers[0], &from.Answers[0])
	into.Answers = append(into.Answers, from.Answers[1:]...)
}

func mergeRequest(into, from *cases.Round) {
	plain := cases.Plain().Last()
	into.Method = unlessUsual(plain.Method, from.Method, into.Method)
	into.URL.Host = unlessUsual(plain.URL.Host, from.URL.Host, into.URL.Host)
	into.URL.TLS = into.URL.TLS || from.URL.TLS
	path, query := cases.SplitURL(into.URL.Path)
	otherPath, otherQuery := cases.SplitURL(from.URL.Path)
	into.URL.Path = cases.JoinURL(unlessUsual("/", otherPath, path), cases.Query.Merged(query, otherQuery))
	into.IP, into.POP, into.Node = cmp.Or(from.IP, into.IP), cmp.Or(from.POP, into.POP), cmp.Or(from.Node, into.Node)
	if from.Body != nil {
		into.Body = from.Body
	}
	mergeHeader(&into.Header, from.Header)
}

func mergeAnswer(into, from *mock.Rule) {
	into.Status = unlessUsual(cases.PlainAnswer().Status, from.Status, into.Status)
	into.Fail, into.Reason = cmp.Or(from.Fail, into.Fail), cmp.Or(from.Reason, into.Reason)
	if from.Body != nil {
		into.Body = from.Body
	}
	mergeHeader(&into.Header, from.Header)
}

func mergeHeader(into *message.Header, from message.Header) {
	for _, f := range from {
		name := f.Name.String()
		if own, has := cases.Header(*into, name); has && cases.ListIn(name) == cases.Cookies {
			f.Value = cases.Cookies.Merged(own, f.Value)
		}
		cases.SetHeader(into, name, f.Value)
	}
}

// unlessUsual returns preferred unless it is the usual.
func unlessUsual[T comparable](usual, preferred, otherwise T) T {
	if preferred == usual {
		return otherwise
	}
	return preferred
}

// Sequence returns a case in which the last request of b follows all of a.
func Sequence(a, b *cases.Case) *cases.Case {
	return a.With(func(c *cases.Case) { c.Rounds = append(c.Rounds, *b.With().Last()) })
}
