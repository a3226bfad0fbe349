package values

import "github.com/vcl/vcl/lint/internal/flow"

// A Verdict is what a step means to a search by [Analysis.AllPathsMeet].
type Verdict uint8

// The verdicts.
const (
	GoOn    Verdict = iota
	Met             // this path has met what is sought
	Escaped         // this path never will
)

// maxAhead is how many steps a search may cover.
const maxAhead = 256

// AllPathsMeet reports whether every path that goes on from a statement meets
// what judge seeks, and returns the steps at which they do. It follows only the
// paths that the values allow: after "set beresp.status = 404", those on which
// the status is 404. A path escapes by leaving the subroutine, or making a call.
func (a *Analysis) AllPathsMeet(from *flow.Step, judge func(*flow.Step) Verdict) (met []*flow.Step, all bool) {
	r, start := a.routines[from.Sub()], from.Index()
	waiting := map[int]env{start: r.records[start].before}
	for i := start; len(waiting) > 0; i++ {
		s, rec, e := r.steps[i], &r.records[i], waiting[i]
		if i > start && rec.afterGap || i-start > maxAhead {
			return nil, false
		}
		if delete(waiting, i); !e.reached {
			continue
		}
		verdict := GoOn
		if i > start {
			verdict = judge(s)
		}
		switch {
		case verdict == Met:
			met = append(met, s)
			continue
		case verdict == Escaped, rec.templated,
			s.Kind == flow.Call, s.Kind == flow.Unknown, s.Kind == flow.Return, s.Kind == flow.Exit:
			return nil, false
		}
		holds, fails := a.cross(s, rec, a.deleteCookies(s, e))
		a.sendAhead(waiting, s, holds, fails)
	}
	return met, len(met) > 0
}

// OutcomesAlone returns what each test of a condition can come to if nothing is
// known where the condition starts. What is settled then, it settles by itself.
func (a *Analysis) OutcomesAlone(c *flow.Condition) []Outcomes {
	start, last := c.Tests[0].Index(), c.Tests[len(c.Tests)-1].Index()
	r := a.routines[c.Tests[0].Sub()]
	waiting := map[int]env{start: blind}
	var outcomes []Outcomes
	for i := start; i <= last; i++ {
		s, holds, fails := r.steps[i], waiting[i], env{}
		if s.Kind == flow.Test {
			if holds.reached {
				holds, fails = a.ask(r.records[i].question, a.deleteCookies(s, holds))
			}
			if s.Condition == c {
				outcomes = append(outcomes, outcomesOf(holds, fails))
			}
		} else if holds.reached {
			holds = blind // a typed subroutine may change anything
		}
		a.sendAhead(waiting, s, holds, fails)
	}
	return outcomes
}

// sendAhead is [Analysis.send] for a search that covers only a few steps.
func (a *Analysis) sendAhead(waiting map[int]env, s *flow.Step, holds, fails env) {
	for i, after := range [...]env{holds, fails} {
		if to := (flow.Edge{Step: s, Holds: i == 0}).Target(); to != nil && after.reached {
			waiting[to.Index()] = a.join(waiting[to.Index()], after)
		}
	}
}
