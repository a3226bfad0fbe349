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

// A callEdge is one call of a subroutine.
type callEdge struct {
	caller, callee *routine
	span           source.Span
}

// A graphNode is what a routine learns from the call graph.
type graphNode struct {
	visit visitState
	// depth is its index in the path of calls that is being followed.
	depth int
	// via holds, for each state that reaches it, one call on the way.
	via [builtin.NumStates]*callEdge
	// inlinedCalls counts the calls that it makes once all are inlined, up to just past the limit.
	inlinedCalls int
}

type visitState uint8

const (
	unvisited visitState = iota
	visiting
	visited
)

// check gives each routine its states, reports the demands that they do not meet,
// and lists the program's subroutines. States flow from callers to callees, and
// what is allowed flows the other way, so it walks one order in both directions.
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
		g.narrowAllowed(r)
		if r.kind == customSub || r.kind == looseSnippet {
			r.Index = len(g.program.Subs)
			g.program.Subs = append(g.program.Subs, r.Sub)
		}
	}
	for _, r := range slices.Backward(order) {
		r.guessUnreachedScope()
	}
	g.limitInlining()
}

// calleesFirst appends r to order, after all that it calls. Path leads to r.
// A call that would close a cycle is reported and cut.
func (g *callGraph) calleesFirst(order []*routine, path *[]*routine, r *routine) []*routine {
	if r.visit != unvisited {
		return order
	}
	r.visit, r.depth = visiting, len(*path)
	*path = append(*path, r)
	var stubs map[*Sub]*Sub
	r.calls = slices.DeleteFunc(r.calls, func(edge callEdge) bool {
		if callee := edge.callee; callee.visit == visiting {
			if stubs[callee.Sub] == nil {
				g.reportRecursion(edge.span, (*path)[callee.depth:])
				put(&stubs, callee.Sub, g.stubOf(callee.Sub))
			}
			return true
		}
		order = g.calleesFirst(order, path, edge.callee)
		r.inlinedCalls = min(r.inlinedCalls+1+edge.callee.inlinedCalls, builtin.MaxInlinedCalls+1)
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

// redirectCalls replaces the callees that are keys of to.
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

// passStatesDown adds r's states to those of its callees.
func (r *routine) passStatesDown() {
	for i := range r.calls {
		edge := &r.calls[i]
		for state := range (r.Scope &^ edge.callee.Scope).States() {
			edge.callee.via[state] = edge
		}
		edge.callee.Scope |= r.Scope
	}
}

// guessUnreachedScope gives an unreached routine the states that its callers may
// run in, or with no callers all those that it is allowed in.
func (r *routine) guessUnreachedScope() {
	if !r.Unreached {
		return
	}
	if r.Scope &= r.allowed; r.Scope == 0 {
		r.Scope = r.allowed
	}
	for _, edge := range r.calls {
		if edge.callee.Unreached {
			edge.callee.Scope |= r.Scope
		}
	}
}

// limitInlining reports the call that takes the service past Fastly's limit.
func (g *callGraph) limitInlining() {
	total := 0
	for _, r := range g.states {
		for _, edge := range r.calls {
			if total += 1 + edge.callee.inlinedCalls; total > builtin.MaxInlinedCalls {
				g.errorf(ruleLimit, edge.span, "with %s inlined here, the service makes more than %d calls",
					edge.callee.Name, builtin.MaxInlinedCalls).
					note("Fastly copies a subroutine into every place that calls it, with all that it calls in turn")
				return
			}
		}
	}
}
