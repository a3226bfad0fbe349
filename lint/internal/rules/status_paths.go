package rules

import (
	"net/http"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
)

// statusPaths says what a state does with each status, and walks each only once.
type statusPaths struct {
	*pass
	state    builtin.State
	variable string
	walked   map[int]*flow.Paths
}

// of returns the paths that a response with the status takes, until the status is changed.
func (s *statusPaths) of(status int) *flow.Paths {
	if s.walked[status] == nil {
		if s.walked == nil {
			s.walked = map[int]*flow.Paths{}
		}
		s.walked[status] = s.Until(s.state, flow.Always, func(e flow.Edge) bool { return s.parts(e, status) })
	}
	return s.walked[status]
}

// parts reports whether a response with the status does not go on by the edge, as far as is known.
func (s *statusPaths) parts(e flow.Edge, status int) bool {
	return e.Excludes(s.variable, status) || e.Kind == flow.Unknown ||
		e.Write != nil && e.Write.Lvalue.Name == s.variable
}

// singlesOut reports whether a step is meant for a status: a neighbour of it that has no meaning does not get there.
func (s *statusPaths) singlesOut(step *flow.Step, status int) bool {
	const unassigned = 70 // as in 470 and 570
	return !s.of(status/100*100 + unassigned).Reach(step)
}

// takesByDefault reports whether a status gets to a step along with a 200, and not by name.
func (s *statusPaths) takesByDefault(step *flow.Step, status int) bool {
	return s.of(status).Reach(step) && s.of(http.StatusOK).Reach(step) && !s.singlesOut(step, status)
}

// delivery returns a test of whether a response with a status can go from a step
// to be delivered, with no step between that settles the matter.
func (s *statusPaths) delivery(settles func(*flow.Step) bool) func(from *flow.Step, status int) bool {
	searches := map[int]*flow.Lookahead{}
	return func(from *flow.Step, status int) bool {
		if searches[status] == nil {
			searches[status] = s.SeekUntil(s.state, (*flow.Step).Delivers, func(e flow.Edge) bool {
				return s.parts(e, status) || settles(e.Step)
			})
		}
		return searches[status].After(from) != nil
	}
}
