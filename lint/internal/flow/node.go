package flow

import (
	"slices"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// findFetchNodeCode finds what runs on the fetch node.
func (g *Graph) findFetchNodeCode() {
	if !g.clusters() {
		return
	}
	if slices.ContainsFunc(g.Lvalue("req.http.fastly-force-shield").Writes,
		func(w *Access) bool { return w.Value != nil }) {
		g.handOff = OnFetchNode & AfterRestart
	}
	if g.Opaque.Has(builtin.Recv) || slices.ContainsFunc(g.Exits, func(s *Step) bool {
		return s.looksUp() && s.When(builtin.Recv)&BeforeRestart != Never
	}) {
		g.handOff |= OnFetchNode & BeforeRestart
	}
	g.onFetchNode = builtin.Hit.Scope() | builtin.Miss.Scope() | builtin.Fetch.Scope()
	for _, s := range g.Exits {
		// From vcl_fetch, a pass goes to vcl_deliver.
		if s.Action == builtin.ReturnPass && !s.Fastly && g.FetchNodeStates(s)&^builtin.Fetch.Scope() != 0 {
			g.onFetchNode |= builtin.Pass.Scope()
		}
	}
	for _, s := range g.Exits {
		if s.Action == builtin.ReturnError && !s.Fastly && g.FetchNodeStates(s) != 0 {
			g.fetchNodeErrors = append(g.fetchNodeErrors, s)
		}
	}
}

// clusters reports whether a request can get to the lookup without Fastly-No-Shield.
func (g *Graph) clusters() bool {
	const on, off = 0, 1
	header := g.Lvalue("req.http.fastly-no-shield")
	track := func(e Edge, m Mark) Mark {
		switch {
		case e.LeavesSet(header):
			return off
		case e.LeavesUnset(header):
			return on
		}
		return m
	}
	if len(header.Writes) == 0 {
		return g.LooksUp()
	}
	return g.Ending(g.Follow(builtin.Recv, Arrival, track), builtin.ReturnLookup, builtin.NoAction).Has(on) &&
		g.Ending(g.Follow(builtin.Hash, Arrival, track), builtin.ReturnHash, builtin.NoAction).Has(on)
}

// Ending returns the marks with which paths end their state by one of the actions.
func (g *Graph) Ending(paths *Paths, actions ...builtin.Action) (marks Marks) {
	for _, s := range g.Exits {
		if slices.Contains(actions, s.Action) {
			marks |= paths.At(s)
		}
	}
	return marks
}

// CanEnd reports whether state can end by one of the actions.
func (g *Graph) CanEnd(state builtin.State, actions ...builtin.Action) bool {
	return slices.ContainsFunc(g.Exits, func(s *Step) bool { return slices.Contains(actions, s.Action) && s.In(state) })
}

// LooksUp reports whether any request is looked up in the cache.
func (g *Graph) LooksUp() bool {
	return g.Opaque.Has(builtin.Recv) || g.CanEnd(builtin.Recv, builtin.ReturnLookup, builtin.NoAction)
}

// Clustered reports whether any request is handed to a fetch node.
func (g *Graph) Clustered() bool { return g.handOff != Never }

// FetchNodeStates returns the states that run the step on the fetch node. That
// is vcl_pass and vcl_error only where the service's own code leads there.
func (g *Graph) FetchNodeStates(s *Step) builtin.Scope {
	var scope builtin.Scope
	for state := range g.onFetchNode.States() {
		if g.HandedOff(s, state) {
			scope |= state.Scope()
		}
	}
	if len(g.RaisedOnFetchNode(s)) > 0 {
		scope |= builtin.Error.Scope()
	}
	return scope
}

// HandedOff reports whether the step's conditions let state run it on the fetch node.
func (g *Graph) HandedOff(s *Step, state builtin.State) bool {
	if s.When(state)&g.handOff == Never {
		return false
	}
	if g.clustered[state] == nil {
		method := g.Lvalue("req.method")
		g.clustered[state] = g.Until(state, Always, func(e Edge) bool {
			if e.Kind != Test {
				return false
			}
			neverLookedUp := e.ExcludesText(method, "GET") && e.ExcludesText(method, "HEAD")
			return neverLookedUp || g.ShowsPass(e)
		})
	}
	return g.clustered[state].Reach(s)
}

// RaisedOnFetchNode returns the error statements on the fetch node that lead
// vcl_error to the step.
func (g *Graph) RaisedOnFetchNode(s *Step) []*Step {
	if !g.HandedOff(s, builtin.Error) {
		return nil
	}
	return g.leadingTo(s, g.fetchNodeErrors)
}

// Raised returns the error statements that lead vcl_error to the step.
func (g *Graph) Raised(s *Step) []*Step { return g.leadingTo(s, g.Exits) }

func (g *Graph) leadingTo(s *Step, exits []*Step) []*Step {
	var raises []*Step
	g.spend(mapEntryCost * len(exits))
	for _, raise := range exits {
		if raise.Scope() != 0 &&
			slices.ContainsFunc(raise.Statuses(), func(status int) bool { return g.Handling(status).Reach(s) }) {
			raises = append(raises, raise)
		}
	}
	return raises
}

// LeavesSet reports whether a header is sure to be set after the edge, by what
// its step writes or tests.
func (e Edge) LeavesSet(header *Lvalue) bool {
	return e.Writes(header) && e.Write.Value != nil || e.shows(header, true)
}

// LeavesUnset is the opposite of [Edge.LeavesSet].
func (e Edge) LeavesUnset(header *Lvalue) bool {
	return e.Overwrites(header) && e.Write.Value == nil || e.shows(header, false)
}

// shows reports whether the edge is a test that finds a whole header set, or finds it missing.
func (e Edge) shows(header *Lvalue, set bool) bool {
	if e.Kind != Test {
		return false
	}
	if read := e.Read(header); read != nil {
		return read.OnlyAsksIfSet() && e.Holds == set
	}
	// A local may tell of a value that has been overwritten since.
	if len(header.Writes) > 0 || !e.readsLocal() {
		return false
	}
	assume := func(isSet bool) func(*Step, check.Expr) outcomes {
		return func(s *Step, test check.Expr) outcomes {
			read := s.ReadOf(test)
			return decided(isSet, read != nil && read.Lvalue == header && read.Field() == "")
		}
	}
	return e.contradicts(assume(!set)) && !e.contradicts(assume(set))
}
