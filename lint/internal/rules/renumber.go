package rules

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A renumbering finds a free status for each reserved one.
//
// It edits the literals of "error 900" and "obj.status == 900". That is safe if
// the number is a private signal between the two: on every path of vcl_error,
// nothing but such comparisons sees it before another status replaces it.
type renumbering struct {
	*pass
	fixes map[int]*finding // by old status; only their fixes are set
	taken map[int]bool
}

func (r *renumbering) fixFor(old int) *finding {
	if r.fixes[old] == nil {
		r.fixes[old] = &finding{}
		if !r.program.Service.Fragment && !r.program.Partial && r.Opaque == 0 {
			r.renumber(old, r.fixes[old])
		}
	}
	return r.fixes[old]
}

func (r *renumbering) renumber(old int, f *finding) {
	lvalues, ok := r.raisesOf(old)
	if !ok {
		return
	}
	fresh, ok := r.freeStatus(old)
	tests := r.testsOf(old)
	if !ok || len(tests) == 0 {
		return
	}
	r.taken[fresh] = true
	for _, test := range tests {
		lvalues = append(lvalues, test.Node.(*check.Compare).Y.Span())
	}
	var edits []diag.Edit
	for _, at := range lvalues {
		edits = append(edits, diag.Edit{Span: at, Text: renumbered(at.Text(), fresh)})
	}
	// Other services may include a module, from folders that we have not been shown.
	inModule := func(at source.Span) bool { return at.File != r.program.Service.Main }
	f.fix(fmt.Sprintf("Change %d to %d, in its handler too", old, fresh), edits...).
		safeIf(r.seesAllCode() && !slices.ContainsFunc(lvalues, inModule) &&
			r.staysPrivate(old) && r.seeOnlyRaised(tests))
}

func renumbered(spelling string, status int) string {
	if strings.Contains(spelling, `"`) {
		return strconv.Quote(strconv.Itoa(status))
	}
	return strconv.Itoa(status)
}

// raisesOf returns where status is raised. It fails if it may also be computed, or is set.
func (r *renumbering) raisesOf(status int) (literals []source.Span, ok bool) {
	if r.taken == nil {
		r.taken = map[int]bool{}
	}
	for _, s := range r.Exits {
		for _, raised := range s.Statuses() {
			if r.taken[raised] = true; raised != status && raised != flow.AnyStatus {
				continue
			}
			expr := s.Node.(*check.Error).Status
			if _, literal := flow.Integer(expr); !literal || s.Fastly {
				return nil, false
			}
			literals = append(literals, expr.Span())
		}
	}
	for _, write := range r.Lvalue("obj.status").Writes {
		given, _ := flow.Integer(write.Value)
		if r.taken[given] = true; given == status {
			return nil, false
		}
	}
	return literals, true
}

func (r *renumbering) statusReads() []*flow.Access {
	return slices.Concat(r.Lvalue("obj.status").Reads, r.Lvalue("resp.status").Reads)
}

// testsOf returns the user's comparisons of a status with old.
func (r *renumbering) testsOf(old int) []*flow.Access {
	return slices.DeleteFunc(r.statusReads(), func(read *flow.Access) bool { return !isTestOf(read, old) })
}

func isTestOf(read *flow.Access, status int) bool {
	compare, _ := read.Node.(*check.Compare)
	compared, ok := comparedWith(compare, read.Lvalue.Name)
	return ok && compared == status && !read.Fastly
}

// freeStatus returns an unused status that no test, but those to be edited, can tell from old.
func (r *renumbering) freeStatus(old int) (fresh int, ok bool) {
	const span = 100
	reads := r.statusReads()
	tellsApart := func(read *flow.Access) bool {
		before, known := flow.Decide(read.Node, read.Lvalue.Name, old)
		after, _ := flow.Decide(read.Node, read.Lvalue.Name, fresh)
		copiedToLocal := read.Write != nil && read.Write.Lvalue.Name == ""
		mayDecide := !known && read.In(builtin.Error) && (read.Kind == flow.Test || copiedToLocal)
		return !isTestOf(read, old) && (before != after || mayDecide)
	}
	for i := range span {
		if fresh = firstOwnStatus + (old+i)%span; !r.taken[fresh] && !slices.ContainsFunc(reads, tellsApart) {
			return fresh, true
		}
	}
	return 0, false
}

// staysPrivate reports whether vcl_error always replaces the status, having only
// tested it: it is not sent, computed with, copied, logged or used as a key.
func (r *renumbering) staysPrivate(old int) bool {
	const asRaised flow.Mark = 0
	paths, status := r.Handling(old), r.Lvalue("obj.status")
	sees := func(s *flow.Step) bool { return paths.At(s).Has(asRaised) }
	usesValue := func(read *flow.Access) bool {
		_, decided := flow.Decide(read.Node, status.Name, old)
		return sees(read.Step) && (read.Kind != flow.Test || !decided)
	}
	computes := func(write *flow.Access) bool { return sees(write.Step) && !write.Replaces() }
	return !slices.ContainsFunc(r.Exits, sees) && !slices.ContainsFunc(status.Reads, usesValue) &&
		!slices.ContainsFunc(status.Writes, computes)
}

// seeOnlyRaised reports whether the tests can meet the number only as "error"
// raised it, and not as an origin sent it or as vcl_error computed it.
func (r *renumbering) seeOnlyRaised(tests []*flow.Access) bool {
	const computed flow.Mark = 1
	status := r.Lvalue("obj.status")
	paths := r.Follow(builtin.Error, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
		if !e.Writes(status) {
			return m
		}
		if _, literal := flow.Integer(e.Write.Value); literal && e.Write.Replaces() {
			return 0
		}
		return computed
	})
	return !slices.ContainsFunc(tests, func(test *flow.Access) bool {
		return test.Scope() != builtin.Error.Scope() || paths.At(test.Step).Has(computed)
	})
}

// comparedWith returns the number that a variable is found equal or unequal to.
func comparedWith(compare *check.Compare, variable string) (int, bool) {
	if compare == nil || compare.Op != parse.Equal && compare.Op != parse.NotEqual ||
		flow.VariableName(compare.X) != variable {
		return 0, false
	}
	return flow.Integer(compare.Y)
}
