package check

import (
	"cmp"
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// A routine is a [Sub] and what the checker keeps about it.
type routine struct {
	*Sub
	kind        routineKind
	definitions []definition
	// inMain says that the custom VCL defines a state's subroutine, as an init
	// snippet may too.
	inMain bool
	// inTest says that a file of unit tests defines it.
	inTest bool
	// order sorts the routines as they were written.
	order int

	demands []demand
	calls   []callEdge
	// allowed holds the states that would allow all that it does.
	allowed builtin.Scope
	graphNode
}

type routineKind uint8

const (
	customSub    routineKind = iota
	stateSub                 // such as vcl_recv
	pipeSub                  // vcl_pipe, which Fastly compiles and never runs
	looseSnippet             // a snippet that no macro or include takes
)

// A definition is the body of a subroutine, not yet checked.
type definition struct {
	file *source.File
	body *parse.BlockStmt
}

func (st *symbolTable) newRoutine(kind routineKind, sub *Sub) *routine {
	r := &routine{Sub: sub, kind: kind, allowed: builtin.Everywhere, order: len(st.routines)}
	st.routines = append(st.routines, r)
	return r
}

// routinesInOrder returns them all as they were written, so that what is
// reported only once is reported at its first use.
func (st *symbolTable) routinesInOrder() []*routine {
	all := slices.Concat(st.states[:], st.routines)
	slices.SortStableFunc(all, func(x, y *routine) int {
		bothStates := x.kind == stateSub && y.kind == stateSub
		if bothStates && x.order == y.order {
			return cmp.Compare(x.Span.Start, y.Span.Start)
		}
		return cmp.Compare(x.order, y.order)
	})
	return all
}
