package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// A callGraph carries the states down the calls, and holds each routine's
// demands against the states that reach it. It needs every body to be checked.
type callGraph struct {
	*reporter
	program          *Program
	states, routines []*routine
}

// A call is an edge of the call graph.
type call struct {
	caller, callee *routine
	span           source.Span
}

// A graphNode is what a routine learns from the call graph.
type graphNode struct {
	visit visitState
	// depth is its place on the path of calls that is being followed.
	depth int
	// via holds, for each state that reaches it, one call on the way.
	via [builtin.NumStates]*call
	// inlined counts the calls that it comes to, up to just past the limit.
	inlined int
}

type visitState uint8

const (
	unvisited visitState = iota
	visiting
	visited
)

func (c *checker) noteCall(callee *routine, at source.Span) {
	caller := c.frame.routine
	callee.use(at)
	caller.calls = append(caller.calls, call{caller, callee, at})
}

func (g *callGraph) check() {
	var order, path []*routine
	for _, r := range slices.Concat(g.states, g.routines) {
		order = g.calleesFirst(order, &path, r)
	}
	for _, r := range slices.Backward(order) {
		r.Unreached = r.Scope == 0
		r.passStatesDown()
	}
	for _, r := range order {
		g.checkReached(r)
		g.fit(r)
		if r.kind == customSub || r.kind == looseSnippet {
			r.Index = len(g.program.Subs)
			g.program.Subs = append(g.program.Subs, r.Sub)
		}
	}
	for _, r := range slices.Backward(order) {
		r.settleUnreached()
	}
	g.limitInlining()
}

// calleesFirst appends r to order, after all that it calls. Path leads to r.
func (g *callGraph) calleesFirst(order []*routine, path *[]*routine, r *routine) []*routine {
	if r.visit != unvisited {
		return order
	}
	r.visit, r.depth = visiting, len(*path)
	*path = append(*path, r)
	var stubs map[*Sub]*Sub
	r.calls = slices.DeleteFunc(r.calls, func(edge call) bool {
		if callee := edge.callee; callee.visit == visiting {
			if stubs[callee.Sub] == nil {
				g.reportRecursion(edge.span, (*path)[callee.depth:])
				put(&stubs, callee.Sub, g.stubOf(callee.Sub))
			}
			return true
		}
		order = g.calleesFirst(order, path, edge.callee)
		r.inlined = min(r.inlined+1+edge.callee.inlined, builtin.MaxInlinedCalls+1)
		return false
	})
	if stubs != nil {
		r.redirectCalls(stubs)
	}
	r.visit, *path = visited, (*path)[:r.depth]
	return append(order, r)
}

func (g *callGraph) reportRecursion(at source.Span, cycle []*routine) {
	var names []string
	for _, r := range cycle[:min(len(cycle), maxChain)] {
		names = append(names, r.Name)
	}
	if len(cycle) > maxChain {
		names = append(names, "...")
	}
	g.errorf(ruleControlFlow, at, "%s calls itself, and VCL has no recursion", names[0]).
		note("the cycle is " + strings.Join(append(names, names[0]), " > "))
}

// stubOf returns an empty subroutine to call in place of one that would close
// a cycle, so that whoever follows the program's calls comes to an end.
func (g *callGraph) stubOf(sub *Sub) *Sub {
	stub := &Sub{
		Decl:  Decl{Name: sub.Name, Index: len(g.program.Subs), External: true},
		Scope: builtin.Everywhere, Result: sub.Result, Params: sub.Params, Locals: sub.Params, Custom: true,
	}
	g.program.Subs = append(g.program.Subs, stub)
	return stub
}

func (s *Sub) redirectCalls(to map[*Sub]*Sub) {
	for _, body := range s.Bodies {
		Walk(body, func(n Node) bool {
			switch call := n.(type) {
			case *Call:
				call.Sub = cmp.Or(to[call.Sub], call.Sub)
			case *SubCall:
				call.Sub = cmp.Or(to[call.Sub], call.Sub)
			}
			return true
		})
	}
}

func (r *routine) passStatesDown() {
	for i := range r.calls {
		edge := &r.calls[i]
		for state := range (r.Scope &^ edge.callee.Scope).States() {
			edge.callee.via[state] = edge
		}
		edge.callee.Scope |= r.Scope
	}
}

// settleUnreached gives an unreached routine the states that its callers fit,
// or with no callers those that it fits itself.
func (r *routine) settleUnreached() {
	if !r.Unreached {
		return
	}
	if r.Scope &= r.fits; r.Scope == 0 {
		r.Scope = r.fits
	}
	for _, edge := range r.calls {
		if edge.callee.Unreached {
			edge.callee.Scope |= r.Scope
		}
	}
}

func (g *callGraph) limitInlining() {
	total := 0
	for _, r := range g.states {
		for _, edge := range r.calls {
			if total += 1 + edge.callee.inlined; total > builtin.MaxInlinedCalls {
				g.errorf(ruleLimit, edge.span, "with %s inlined here, the service makes more than %d calls",
					edge.callee.Name, builtin.MaxInlinedCalls).
					note("Fastly copies a subroutine into every place that calls it, with all that it calls in turn")
				return
			}
		}
	}
}
