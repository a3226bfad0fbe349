package flow

import (
	"iter"
	"math/bits"

	"github.com/vcl/vcl/parse/builtin"
)

// A Mark is what an analysis remembers of a path: a number below 64, or six flags.
type Mark uint8

// Stop, in place of a mark, ends the path.
const Stop Mark = 64

// Marks is a set of marks.
type Marks uint64

// Has reports whether the set holds m.
func (ms Marks) Has(m Mark) bool { return ms&(1<<m) != 0 }

// All yields the marks, least first.
func (ms Marks) All() iter.Seq[Mark] {
	return func(yield func(Mark) bool) {
		for ms != 0 && yield(Mark(bits.TrailingZeros64(uint64(ms)))) {
			ms &= ms - 1
		}
	}
}

// Paths is what [Graph.Follow] found.
type Paths struct {
	state  builtin.State
	when   When
	across func(Edge, Mark) Mark
	visits map[*routine]*visit
	// scratch is a stack of the marks at each step of the routines under way.
	scratch []Marks
}

// A visit is what became of a routine, over all the marks that entered it.
type visit struct {
	at        []Marks
	summaries []summary
}

type summary struct {
	entered  Mark
	returned Marks
}

// Follow walks every path that state can take in one of the situations,
// starting with mark 0. Across gives the mark that a path has after an edge, a
// call's edge being taken before the callee's. It must depend only on its
// arguments: a subroutine is walked once for each mark that enters it.
func (g *Graph) Follow(state builtin.State, when When, across func(Edge, Mark) Mark) *Paths {
	root := g.states[state]
	p := &Paths{state: state, when: when & root.entered[state], across: across, visits: map[*routine]*visit{}}
	p.walk(root, 0)
	return p
}

// At returns the marks with which paths arrive at a step.
func (p *Paths) At(s *Step) Marks {
	if v := p.visits[s.routine]; v != nil {
		return v.at[s.index]
	}
	return 0
}

// Reach reports whether any path arrives at a step.
func (p *Paths) Reach(s *Step) bool { return p.At(s) != 0 }

func (p *Paths) walk(r *routine, entered Mark) (returned Marks) {
	v := p.visits[r]
	if v == nil {
		v = &visit{at: make([]Marks, len(r.steps))}
		p.visits[r] = v
	}
	for _, known := range v.summaries {
		if known.entered == entered {
			return known.returned
		}
	}
	r.graph.spend(mapEntryCost + len(r.steps))
	base := len(p.scratch)
	p.scratch = append(p.scratch, make([]Marks, len(r.steps))...)
	p.scratch[base] = 1 << entered
	for i, s := range r.steps {
		marks := p.scratch[base+i]
		if marks == 0 {
			continue
		}
		v.at[i] |= marks
		for e := range s.edges() {
			after := p.cross(e, marks)
			if target := e.target(); target != nil {
				p.scratch[base+target.index] |= after
			} else if s.Kind == Return {
				returned |= after
			}
		}
	}
	p.scratch = p.scratch[:base]
	v.summaries = append(v.summaries, summary{entered, returned})
	return returned
}

func (p *Paths) cross(e Edge, marks Marks) (after Marks) {
	if e.Kind == Test && e.allowedIn(p.state)&p.when == Never {
		return 0
	}
	for m := range marks.All() {
		switch m = p.across(e, m); {
		case m == Stop:
		case e.callee != nil:
			after |= p.walk(e.callee, m)
		default:
			after |= 1 << m
		}
	}
	return after
}

// Until walks the paths of state as far as an edge that stops them.
func (g *Graph) Until(state builtin.State, when When, stops func(Edge) bool) *Paths {
	return g.Follow(state, when, func(e Edge, m Mark) Mark {
		if stops(e) {
			return Stop
		}
		return m
	})
}

// Inherited walks the paths on which p still holds the value that it had when
// state began, or something made from it.
func (g *Graph) Inherited(state builtin.State, when When, p *Lvalue) *Paths {
	return g.Until(state, when, func(e Edge) bool { return e.Overwrites(p) })
}

// Overwrites reports whether the step leaves nothing of what p held.
func (s *Step) Overwrites(p *Lvalue) bool {
	return s.Writes(p) && s.Write.Replaces() && s.Read(p) == nil
}
