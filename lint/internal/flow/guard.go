package flow

import (
	"iter"

	"github.com/vcl/vcl/parse/check"
)

// A Condition is the tests of an if or a switch.
type Condition struct {
	Stmt  check.Stmt
	Tests []*Step
}

// Read returns the condition's first read of p, or nil.
func (c *Condition) Read(p *Place) *Access {
	for _, test := range c.Tests {
		if read := test.Read(p); read != nil {
			return read
		}
	}
	return nil
}

// Reads yields all that the condition reads.
func (c *Condition) Reads() iter.Seq[*Access] {
	return func(yield func(*Access) bool) {
		for _, test := range c.Tests {
			for _, read := range test.Reads {
				if !yield(read) {
					return
				}
			}
		}
	}
}

// A Guard is a condition that decides whether a step runs.
type Guard struct {
	*Condition
	// Passed says that the step is not in one of the condition's branches, but
	// comes after one that never goes on, as in "if (c) { return; }".
	Passed bool

	outer *Guard
	// enclosing is the nearest outer guard that is not Passed.
	enclosing *Guard
}

func newGuard(cond *Condition, passed bool, outer *Guard) *Guard {
	return &Guard{Condition: cond, Passed: passed, outer: outer, enclosing: outer.enclosure()}
}

func (g *Guard) enclosure() *Guard {
	if g != nil && g.Passed {
		return g.enclosing
	}
	return g
}

// follows reports whether the guard's condition comes after the edge.
func (g *Guard) follows(e Edge) bool { return g.Tests[0].index > e.index }

// Guards yields, once each and nearest first, the guards of the steps and of
// the calls that lead to them.
func (g *Graph) Guards(steps ...*Step) iter.Seq[*Guard] {
	return guards(steps, func(g *Guard) *Guard { return g })
}

// Enclosing is [Graph.Guards] without those that are Passed.
func (g *Graph) Enclosing(steps ...*Step) iter.Seq[*Guard] { return guards(steps, (*Guard).enclosure) }

func guards(steps []*Step, nearest func(*Guard) *Guard) iter.Seq[*Guard] {
	return func(yield func(*Guard) bool) {
		seen, left := map[*Guard]bool{}, map[*routine]bool{}
		for queue := steps[:len(steps):len(steps)]; len(queue) > 0; queue = queue[1:] {
			s := queue[0]
			for guard := nearest(s.guard); guard != nil && !seen[guard]; guard = nearest(guard.outer) {
				if seen[guard] = true; !yield(guard) {
					return
				}
			}
			if !left[s.routine] {
				left[s.routine] = true
				queue = append(queue, s.routine.callers...)
			}
		}
	}
}

// Alongside reports whether two steps are in one subroutine under the same guard.
func (s *Step) Alongside(other *Step) bool {
	return s.routine == other.routine && s.guard == other.guard
}
