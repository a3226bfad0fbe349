package search

import (
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// A sighting is one visit of a case to a site.
type sighting struct {
	site    *site
	outcome int
	run     runSet
	// operands is a digest of the values that the site was given.
	operands uint64
}

// A runSet has a bit for each of the times that a request can run the same
// code: after each restart, and again at a shield.
type runSet uint8

func runOf(restarts int, atShield bool) runSet {
	if atShield {
		return 1 << (builtin.MaxRestarts + 1)
	}
	return 1 << min(restarts, builtin.MaxRestarts)
}

// A visit is a sighting with its place in a result.
type visit struct {
	sighting
	round int
	trace *trace.Trace
	term  *trace.Term
}

// visits calls found for each visit that a case paid to a site, in order.
func (v *version) visits(c *cases.Case, result *cases.Result, found func(visit)) {
	sites := v.sitesFor(c)
	for round, outcome := range result.Rounds {
		for _, t := range outcome.Traces {
			at, restarts := visit{round: round, trace: t}, 0
			var walk func(term *trace.Term, outcome int)
			walk = func(term *trace.Term, outcome int) {
				for _, part := range term.Parts {
					if _, returns := part.Node.(*check.Return); !returns { // which has an event of its own
						walk(part, outcomeOf(part))
					}
				}
				if at.site = sites[term.Node]; at.site != nil {
					at.term, at.outcome, at.operands = term, outcome, 0
					for _, part := range term.Parts {
						at.operands = digest(at.operands, part.Value)
					}
					found(at)
				}
			}
			for i := range t.Events {
				e := &t.Events[i]
				if e.Kind == trace.Restart && !e.Shield {
					restarts++
				}
				if standsForStatement(e) {
					at.run = runOf(restarts, e.Shield)
					walk(e.Term, e.Arm)
				}
			}
		}
	}
}

// standsForStatement picks one event for each statement that ran. A macro's have no Statement events.
func standsForStatement(e *trace.Event) bool {
	if e.Term == nil {
		return false
	}
	switch e.Term.Node.(type) {
	case *check.If, *check.Switch:
		return e.Kind == trace.Condition
	}
	return e.Kind == trace.Statement
}

// outcomeOf is 1 for a test that held, a value that was there, or a function that had an effect.
func outcomeOf(t *trace.Term) int {
	happened := !t.NotSet
	if e, ok := t.Node.(check.Expr); ok && e.Type() == builtin.Bool {
		happened = t.True()
	} else if call, ok := t.Node.(*check.FuncCall); ok && mayChange(call) {
		happened = lineage.Part(t, call.Args[0]).Value != t.Value
	} else if ok && mayMiss(call) {
		happened = happened && t.Value != "" && t.Value != fallbackOf(t)
	}
	if happened {
		return 1
	}
	return 0
}

// digest is FNV-1a, which is the same on every run.
func digest(sum uint64, text string) uint64 {
	sum ^= 14695981039346656037
	for i := range len(text) {
		sum = (sum ^ uint64(text[i])) * 1099511628211
	}
	return sum
}

func (v *version) sightingsOf(c *cases.Case, result *cases.Result) (sightings []sighting) {
	sightings = make([]sighting, 0, len(result.Last().Trace.Events))
	v.visits(c, result, func(at visit) { sightings = append(sightings, at.sighting) })
	return sightings
}

// noteReached notes what a case has reached, and reports whether any of it is new.
func (v *version) noteReached(c *cases.Case, sightings []sighting) (newCode, newOutcome bool) {
	for _, seen := range sightings {
		s := seen.site
		if s.witness == nil {
			s.witness, newCode = c, true
		}
		if s.kind == noGoal {
			continue
		}
		g := &s.goals[seen.outcome]
		everyRunCounts := s.kind == branchGoal || s.focus
		newInThisRun := everyRunCounts && g.reached&seen.run == 0
		newOutcome = newOutcome || g.reached == 0 || newInThisRun
		g.reached |= seen.run
	}
	return newCode, newOutcome
}

// maxVisitors bounds the cases from which one goal is pursued.
const maxVisitors = 12

// A visitor is a kept case that came to a site.
type visitor struct {
	*cases.Case
	operands uint64
}

// addVisitor makes a kept case a starting point at the sites to which it brings something new.
func (v *version) addVisitor(c *cases.Case, sightings []sighting) {
	for _, seen := range sightings {
		s, operands := seen.site, seen.operands+uint64(seen.run)
		if s.focus {
			v.focused[c] = true
		}
		if s.kind == noGoal || len(s.visitors) >= maxVisitors {
			continue
		}
		known := func(other visitor) bool {
			bringsTheSame := other.operands == operands && !s.focus
			return other.Case == c || bringsTheSame
		}
		if !slices.ContainsFunc(s.visitors, known) {
			s.visitors = append(s.visitors, visitor{c, operands})
		}
	}
}
