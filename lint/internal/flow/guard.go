package flow

import (
	"iter"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A Condition is the tests of an if or a switch.
type Condition struct {
	Stmt  check.Stmt
	Tests []*Step

	varies When
	head   *Condition // the first if, for an "else if"
	inner  *Condition // one that opens its Then branch
}

// Read returns the condition's first read of p, or nil.
func (c *Condition) Read(p *Lvalue) *Access {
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

// Decides returns the situations in which state can go either way at the
// condition, and one of the ways does something.
func (c *Condition) Decides(state builtin.State) When { return c.varies & c.Tests[0].When(state) }

// A Guard is a condition that decides whether a step runs.
type Guard struct {
	*Condition
	Branch Branch

	held       bool // the condition held
	start, end int  // the indexes of the branch's first step, and of the one after its last
	outer      *Guard
	// enclosing is the nearest outer guard that is not Passed.
	enclosing *Guard
}

// A Branch says where a step is, seen from a condition.
type Branch uint8

// The branches.
const (
	Then Branch = iota // or a case
	Else
	Passed // after a branch that never goes on, as in "if (c) { return; }"
)

func (g *Guard) enclosure() *Guard {
	if g != nil && g.Branch == Passed {
		return g.enclosing
	}
	return g
}

// encloses reports whether a step of the same subroutine is in the guard's branch.
func (g *Guard) encloses(s *Step) bool { return g.start <= s.index && s.index < g.end }

// follows reports whether the guard's condition comes after the edge.
func (g *Guard) follows(e Edge) bool { return g.Tests[0].index > e.index }

// Guards yields, once each and nearest first, the guards of the steps and of
// the calls that lead to them.
func (g *Graph) Guards(steps ...*Step) iter.Seq[*Guard] { return values(g.Guarded(steps...)) }

// Guarded is [Graph.Guards], with the first of the steps that each one guards.
func (g *Graph) Guarded(steps ...*Step) iter.Seq2[*Step, *Guard] {
	return guards(steps, func(g *Guard) *Guard { return g })
}

// Enclosing is [Graph.Guards] without those that are Passed.
func (g *Graph) Enclosing(steps ...*Step) iter.Seq[*Guard] {
	return values(guards(steps, (*Guard).enclosure))
}

func values(pairs iter.Seq2[*Step, *Guard]) iter.Seq[*Guard] {
	return func(yield func(*Guard) bool) { pairs(func(_ *Step, g *Guard) bool { return yield(g) }) }
}

func guards(steps []*Step, nearest func(*Guard) *Guard) iter.Seq2[*Step, *Guard] {
	return func(yield func(*Step, *Guard) bool) {
		seen, left := map[*Guard]bool{}, map[*routine]bool{}
		for _, step := range steps {
			for queue := []*Step{step}; len(queue) > 0; queue = queue[1:] {
				s := queue[0]
				for guard := nearest(s.guard); guard != nil && !seen[guard]; guard = nearest(guard.outer) {
					s.routine.graph.spend(mapEntryCost)
					if seen[guard] = true; !yield(step, guard) {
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
}

// Alongside reports whether two steps are in one subroutine under the same guard.
func (s *Step) Alongside(other *Step) bool {
	s.routine.graph.spend(1)
	return s.routine == other.routine && s.guard == other.guard
}

// Conditional reports whether the step is in a branch of its own subroutine.
func (s *Step) Conditional() bool { return s.Branch() != nil }

// Branch returns the guard of the innermost such branch, or nil.
func (s *Step) Branch() *Guard { return s.guard.enclosure() }

// LeadUp returns the writes that prepare for the step: those of its branch, or
// of the branches that call its subroutine, and those that come just before.
func (s *Step) LeadUp() []*Access {
	var writes []*Access
	entered, left := map[*routine]bool{}, map[*routine]bool{}
	var collect func(steps ...*Step)
	collect = func(steps ...*Step) {
		s.routine.graph.spend(len(steps))
		for _, step := range steps {
			if step.Write != nil && !step.Fastly {
				writes = append(writes, step.Write)
			} else if r := step.callee; r != nil && !entered[r] {
				entered[r] = true
				collect(r.steps...)
			}
		}
	}
	for queue := []*Step{s}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if guard := at.guard.enclosure(); guard != nil {
			collect(at.routine.steps[guard.start:at.index]...)
			for e := range guard.Tests[0].Before() {
				collect(e.Step)
			}
			continue
		}
		collect(at.routine.steps[:at.index]...)
		if !left[at.routine] {
			left[at.routine] = true
			queue = append(queue, at.routine.callers...)
		}
	}
	return writes
}
