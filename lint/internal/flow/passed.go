package flow

import (
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// passes is what is known of the requests that vcl_recv does not look up.
type passes struct {
	lookups *Lookahead
	// tests holds the outcomes on which vcl_recv passes, whatever else holds.
	tests map[outcome]bool
}

// An outcome is a test, as it is spelled, and what it came to.
type outcome struct {
	test  string
	holds bool
}

// ShowsPass reports whether only a request that skipped the lookup takes the
// edge. Either vcl_recv passes on the same test, or the request has a header or
// a backend that vcl_recv gives to no other, as a preflight for auth does.
func (g *Graph) ShowsPass(e Edge) bool {
	if e.Kind != Test || e.Fastly || len(e.Reads) != 1 ||
		!e.Reads[0].Lvalue.Under("req.http.", "req.url", "req.method", "req.backend") {
		return false
	}
	if g.passes == nil {
		g.passes = g.findPasses()
	}
	return g.passes.tests[outcome{e.Span.Text(), e.Holds}] && !e.inSwitch() || g.marksPass(e)
}

func (g *Graph) findPasses() *passes {
	found := &passes{
		g.Seek(builtin.Recv, func(s *Step) bool { return s.Kind == Unknown || s.looksUp() }), map[outcome]bool{},
	}
	for _, exit := range g.Exits {
		if exit.Action != builtin.ReturnPass || exit.routine != g.states[builtin.Recv] {
			continue
		}
		for e := range exit.Before() {
			if e.Kind != Test {
				continue
			}
			if len(e.Condition.Tests) == 1 && !e.Conditional() && !e.inSwitch() {
				found.tests[outcome{e.Span.Text(), e.Holds}] = true
			}
			break
		}
	}
	return found
}

// marksPass reports whether the edge finds a value that vcl_recv sets only on
// its way to a pass.
func (g *Graph) marksPass(e Edge) bool {
	read := e.Reads[0]
	var wanted check.Expr // any value, if nil
	if compare, ok := e.Node.(*check.Compare); ok && (compare.Op == parse.Equal) == e.Holds && compare.X == read.Expr {
		wanted = compare.Y
	} else if !e.LeavesSet(read.Lvalue) {
		return false
	}
	g.spend(len(read.Lvalue.Writes))
	marked := false
	for _, write := range read.Lvalue.Writes {
		if write.Value == nil || differ(write.Value, wanted) {
			continue
		}
		if len(write.Reads) > 0 || write.Scope() != builtin.Recv.Scope() || g.passes.lookups.After(write.Step) != nil {
			return false
		}
		marked = true
	}
	return marked
}

// differ reports whether two values are written out, and are not the same.
func differ(a, b check.Expr) bool {
	switch a := a.(type) {
	case *check.BackendRef:
		other, ok := b.(*check.BackendRef)
		return ok && a.Backend != other.Backend
	case *check.StringLit:
		other, ok := b.(*check.StringLit)
		return ok && a.Value != other.Value
	}
	return false
}

// looksUp reports whether a step of vcl_recv can end it with a lookup.
func (s *Step) looksUp() bool {
	return s.Kind == Exit && (s.Action == builtin.ReturnLookup || s.Action == builtin.NoAction)
}

// inSwitch reports whether a test is a case, whose span leaves out its subject.
func (s *Step) inSwitch() bool {
	_, ok := s.Condition.Stmt.(*check.Switch)
	return ok
}
