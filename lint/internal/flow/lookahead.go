package flow

import "github.com/vcl/vcl/parse/builtin"

// A Lookahead searches the rest of a state. It remembers what lies beyond each
// step, so that any number of searches cost no more than one of the whole state.
type Lookahead struct {
	state  builtin.State
	wanted func(*Step) bool
	stops  func(Edge) bool
	ahead  map[*Step]sighting
	behind map[*routine]*Step // what is found once a routine has returned
}

// A sighting is what lies ahead within one routine and its callees.
type sighting struct {
	found   *Step
	returns bool
}

// Seek prepares a search of state for a step that is wanted.
func (g *Graph) Seek(state builtin.State, wanted func(*Step) bool) *Lookahead {
	return g.SeekUntil(state, wanted, func(Edge) bool { return false })
}

// SeekUntil is [Graph.Seek], but gives up a path at an edge that stops it.
func (g *Graph) SeekUntil(state builtin.State, wanted func(*Step) bool, stops func(Edge) bool) *Lookahead {
	return &Lookahead{state, wanted, stops, map[*Step]sighting{}, map[*routine]*Step{}}
}

// After returns a step that is wanted on some path from s to the end of the
// state, or nil. It starts with the step after s.
func (l *Lookahead) After(s *Step) *Step {
	for e := range s.edges() {
		seen := l.beyond(e)
		if seen.found == nil && seen.returns {
			seen.found = l.afterReturn(s.routine)
		}
		if seen.found != nil {
			return seen.found
		}
	}
	return nil
}

func (l *Lookahead) afterReturn(r *routine) *Step {
	found, known := l.behind[r]
	for i := 0; !known && found == nil && i < len(r.callers); i++ {
		if caller := r.callers[i]; caller.In(l.state) {
			found = l.After(caller)
		}
	}
	l.behind[r] = found
	return found
}

func (l *Lookahead) beyond(e Edge) sighting {
	if target := e.target(); target != nil {
		return l.from(target)
	}
	return sighting{returns: e.Kind == Return}
}

func (l *Lookahead) from(s *Step) sighting {
	seen, known := l.ahead[s]
	if known || !s.In(l.state) {
		return seen
	}
	s.routine.graph.spend(mapEntryCost)
	for e := range s.edges() {
		next := l.across(e)
		if seen = (sighting{next.found, seen.returns || next.returns}); seen.found != nil {
			break
		}
	}
	l.ahead[s] = seen
	return seen
}

func (l *Lookahead) across(e Edge) sighting {
	switch {
	case l.wanted(e.Step):
		return sighting{found: e.Step}
	case l.stops(e):
		return sighting{}
	}
	if e.callee != nil {
		if inside := l.from(e.callee.steps[0]); inside.found != nil || !inside.returns {
			return inside
		}
	}
	return l.beyond(e)
}
