package flow

import (
	"slices"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A passage holds the situations in which a step is reached, and left by each edge.
type passage struct{ reached, hold, fail When }

// narrow works out a subroutine's situations again for each state, now that the
// arguments are known: after "call mark(false);" a branch under the parameter
// does not run in that state. Its callers must have been narrowed.
func (r *routine) narrow() {
	if len(r.sub.Params) == 0 || !slices.ContainsFunc(r.steps, func(s *Step) bool {
		return s.Kind == Test && s.readsLocal()
	}) {
		return
	}
	r.narrowed = new([builtin.NumStates][]passage)
	for state := range r.scope.States() {
		passages := make([]passage, len(r.steps))
		passages[0].reached = Always
		for i, s := range r.steps {
			at, can := &passages[i], either()
			if s.Kind == Test {
				q := question{assume: situational, callers: state.Scope()}
				can = q.test(s, s.Node.(check.Expr))
			}
			at.hold, at.fail = at.reached&s.whenNext&can.hold, at.reached&s.whenFail&can.fail
			if s.next != nil {
				passages[s.next.index].reached |= at.hold
			}
			if s.fail != nil {
				passages[s.fail.index].reached |= at.fail
			}
		}
		r.narrowed[state] = passages
	}
}

// passage returns the situations that the step's own subroutine allows in a state.
func (s *Step) passage(state builtin.State) passage {
	if narrowed := s.routine.narrowed; narrowed != nil && narrowed[state] != nil {
		return narrowed[state][s.index]
	}
	return passage{s.when, s.whenNext, s.whenFail}
}

// allowedIn returns the situations in which state can take the edge.
func (e Edge) allowedIn(state builtin.State) When {
	if e.Holds {
		return e.passage(state).hold
	}
	return e.passage(state).fail
}
