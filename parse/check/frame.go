package check

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// A frame says whose body is being checked. The types that check a body share
// one, and note through it the calls and demands that the call graph will need.
type frame struct {
	routine *routine
	// macro is the one being expanded, or nil.
	macro *Macro
	// partial says that some of the body is out of sight, and may declare locals and labels.
	partial bool
}

// noteCall adds an edge to the call graph.
func (f *frame) noteCall(callee *routine, at source.Span) {
	caller := f.routine
	callee.use(at)
	caller.calls = append(caller.calls, callEdge{caller, callee, at})
}

// noteDemand notes something that cannot compile outside scope.
func (f *frame) noteDemand(scope builtin.Scope, at source.Span, v verb) {
	f.addDemand(demand{span: at, scope: scope, verb: v})
}

// addDemand keeps d, unless it is already known to be met. A unit test may use anything anywhere.
func (f *frame) addDemand(d demand) {
	r := f.routine
	suitsOwnState := r.kind == stateSub && r.Scope&^d.scope == 0
	if d.scope == builtin.Everywhere || suitsOwnState || r.inTest {
		return
	}
	d.macro = f.macro
	r.demands = append(r.demands, d)
}

// isUnitName reports whether n names something of assert or testing, in a unit test.
func (f *frame) isUnitName(n *parse.Name) bool {
	if !f.routine.inTest {
		return false
	}
	family, _, _ := strings.Cut(n.Text, ".")
	return family == "assert" || family == "testing"
}
