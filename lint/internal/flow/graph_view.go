package flow

import (
	"iter"

	"github.com/vcl/vcl/parse/check"
)

// This file shows the bare graph to an analysis that walks it by itself.

// Subs yields each subroutine with its steps in source order, callees first.
func (g *Graph) Subs() iter.Seq2[*check.Sub, []*Step] {
	return func(yield func(*check.Sub, []*Step) bool) {
		for _, r := range g.routines {
			if !yield(r.sub, r.steps) {
				return
			}
		}
	}
}

// Index returns the step's position among those of its subroutine.
func (s *Step) Index() int { return s.index }

// Target returns the step of the same subroutine that the edge leads to, or nil.
func (e Edge) Target() *Step { return e.target() }

// Spend counts work of a rule's own against the bound of [Graph.Within].
func (g *Graph) Spend(steps int) { g.spend(steps) }
