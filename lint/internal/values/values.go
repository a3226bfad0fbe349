// Package values says what each header, local and URL can hold at each step of
// a service.
//
// It runs the service on sets of values in place of values. A [Value] says
// whether something may be not set, and lists the constants, prefixes or ranges
// that it may otherwise be. A write replaces the set, a test splits it between
// its two edges, and where paths meet the sets are joined:
//
//	unset req.http.Tier;                  Tier: not set
//	if (req.url ~ "^/api/") {             url: "/api/..."
//	  set req.http.Tier = "api";          Tier: "api"
//	}                                     Tier: not set or "api"; url: anything
//	if (req.http.Tier == "API") {         no value takes this edge,
//	  return(pass);                       so nothing reaches this step
//	}
//
// Each set holds at least what a request can bring, so "never" is a proof and
// "may" is not. Values are tracked one by one: that Tier is "api" exactly when
// the URL starts so is forgotten at the join.
//
// VCL has no loops, so one walk in source order is enough (walk.go). A call is
// walked in place, with the caller's values. The states are walked in the order
// of Fastly's diagram, each starting from the join of the exits that lead to it,
// and again for each restart (lifecycle.go). What a step is said to hold is the
// join of all these walks.
//
// Everything is forgotten where code may run that is not in the program: see
// unseen.go. The values at a step share all that is unchanged with those at the
// step before (env.go), and the work is bounded by a multiple of the program's
// size, past which calls and joins forget too. So time and memory are linear.
//
// One thing is left out: the vcl_log of a request for which Fastly skips the
// user's vcl_deliver, by its own status 550 or for want of memory.
package values

import (
	"iter"
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/check"
)

// An Analysis is what is known of the values of one program.
type Analysis struct {
	evaluator
	graph    *flow.Graph
	program  *check.Program
	routines map[*check.Sub]*routine
	// unassigned holds the reads of locals that had no value in their first walk.
	unassigned []*flow.Access
	tests      []userTest
	// allResults holds the join of a call's results over its walks. Until they are
	// over, the evaluator has only that of the last.
	allResults map[*check.SubCall]*Value
	// settledIn holds the values of a walk in which a test had one outcome. They
	// still show which earlier test did that, as their join over all walks may not.
	settledIn map[*flow.Step]env
	// secondLooks holds what tests find when vcl_recv runs again, and second is the one being filled.
	secondLooks [numPasses]map[*flow.Step]SecondLook
	second      map[*flow.Step]SecondLook

	// rehearsing says that the walk only prepares another, and leaves no record.
	rehearsing bool
	exits      exits
	// pending is a stack of the values that wait at each step of the routines under way.
	pending []env
	// unseenCode says that some code is outside the program.
	unseenCode bool
	// lastAsked saves looking up a routine for each of its steps.
	lastAsked *routine
}

// A routine is a subroutine's steps, with a record for each.
type routine struct {
	sub     *check.Sub
	steps   []*flow.Step
	records []record
	// walked says that it has been entered, and walkedBlind that it has with nothing known.
	walked, walkedBlind bool
}

// A record is what the walks have found at a step.
type record struct {
	before env
	// question is what a test asks, or nil if that is not understood.
	question *question
	outcomes Outcomes
	// afterGap says that unseen code may come just before the step, and
	// templated that a template made some of its text.
	afterGap, templated bool
}

type userTest struct {
	step *flow.Step
	*record
}

// Outcomes is the set of what a test can come to. It is empty if nothing reaches the test.
type Outcomes uint8

// The outcomes.
const (
	Holds Outcomes = 1 << iota
	Fails
	Either = Holds | Fails
)

// Not returns the outcomes of the opposite test.
func (o Outcomes) Not() Outcomes { return o&Holds<<1 | o&Fails>>1 }

// The budget lets each step be walked this often, and a small service more.
const (
	workPerStep = 64
	leastWork   = 1 << 18
)

// Analyze works out the values of a program, which may have errors. It only
// reads the graph's steps and lvalues, so rules may use the graph meanwhile.
func Analyze(graph *flow.Graph, program *check.Program) *Analysis {
	a := &Analysis{
		evaluator: evaluator{
			envMaker:       envMaker{slots: newSlots(graph), budget: leastWork},
			service:        program.Service,
			results:        map[*check.SubCall]*Value{},
			deletesCookies: slices.ContainsFunc(graph.Funcs, deletesCookie),
		},
		graph:      graph,
		program:    program,
		routines:   make(map[*check.Sub]*routine, len(program.Subs)+len(program.States)),
		allResults: map[*check.SubCall]*Value{},
		settledIn:  map[*flow.Step]env{},
	}
	size := 0
	for _, steps := range graph.Subs() {
		size += len(steps)
	}
	records, routines := make([]record, size), flow.Slab[routine]{}
	for sub, steps := range graph.Subs() {
		r := routines.New(routine{sub: sub, steps: steps, records: records[:len(steps)]})
		a.routines[sub], a.lastAsked, records = r, r, records[len(steps):]
		a.budget += workPerStep * len(steps)
		a.markUnseen(r)
		for i, s := range steps {
			if rec := &r.records[i]; s.Kind == flow.Test && !rec.templated {
				if rec.question = a.questionOf(s); rec.question != nil && !s.Fastly {
					a.tests = append(a.tests, userTest{s, rec})
				}
			}
		}
	}
	a.walkService()
	a.results = a.allResults
	return a
}

func (a *Analysis) record(s *flow.Step) *record {
	if a.lastAsked.sub != s.Sub() {
		a.lastAsked = a.routines[s.Sub()]
	}
	return &a.lastAsked.records[s.Index()]
}

// Reached reports whether any request may get to the step.
func (a *Analysis) Reached(s *flow.Step) bool { return a.record(s).before.reached }

// Outcomes returns what a test can come to.
func (a *Analysis) Outcomes(test *flow.Step) Outcomes { return a.record(test).outcomes }

// At returns what an expression of a step can come to.
func (a *Analysis) At(s *flow.Step, expr check.Expr) *Value {
	return a.eval(s, expr, a.record(s).before)
}

// Variable returns what a variable can be at a step, or nil if nothing is known.
func (a *Analysis) Variable(s *flow.Step, variable *flow.Lvalue) *Value {
	if index, ok := a.slots.byLvalue[variable]; ok {
		return a.record(s).before.shared.get(index)
	}
	return nil
}

// Subject returns what a test asks about, or nil if the test is not understood.
func (a *Analysis) Subject(test *flow.Step) check.Expr {
	if q := a.record(test).question; q != nil {
		return q.subject
	}
	return nil
}

// SettledBy returns the earlier test that settles a test with one outcome, or
// nil if none is needed to.
func (a *Analysis) SettledBy(test *flow.Step) *flow.Step {
	q, e := a.record(test).question, a.settledIn[test]
	if q == nil || !e.reached {
		return nil
	}
	if settler := a.settler(a.eval(test, q.subject, e), q); settler != nil {
		return settler
	}
	_, settler := a.askTwin(q, e)
	return settler
}

// NarrowedBy returns the last test of another condition to have narrowed the
// subject of a test with one outcome, or nil.
func (a *Analysis) NarrowedBy(test *flow.Step) *flow.Step {
	q, e := a.record(test).question, a.settledIn[test]
	if q == nil || !e.reached {
		return nil
	}
	v := a.eval(test, q.subject, e)
	for i := 0; v != nil && i < maxAnswers; i, v = i+1, v.from {
		if v.cutBy != nil && v.cutBy.Condition != test.Condition {
			return v.cutBy
		}
	}
	return nil
}

// Tests yields the user's tests that a request may reach, and that are understood, with their outcomes.
func (a *Analysis) Tests() iter.Seq2[*flow.Step, Outcomes] {
	return func(yield func(*flow.Step, Outcomes) bool) {
		for _, test := range a.tests {
			if test.outcomes != 0 && !yield(test.step, test.outcomes) {
				return
			}
		}
	}
}

// UnassignedReads yields the user's reads of locals to which no path has given a value.
func (a *Analysis) UnassignedReads() iter.Seq[*flow.Access] {
	return func(yield func(*flow.Access) bool) {
		for _, read := range a.unassigned {
			if a.At(read.Step, read.Expr).Unassigned() && !yield(read) {
				return
			}
		}
	}
}
