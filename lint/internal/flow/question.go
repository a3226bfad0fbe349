package flow

import (
	"cmp"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A question works out what a test can come to, from what is assumed of the
// comparisons that it rests on. It sees through locals, parameters and typed
// subroutines, by putting each value that they may hold in their place:
//
//	set var.status = beresp.status;
//	if (var.status >= 500) { set var.retry = true; }
//	if (var.retry) { ... }
//
// Assume that beresp.status is 200. var.retry starts as false, and its one write
// runs only if var.status >= 500, which is beresp.status >= 500 and so fails.
// The last test therefore cannot hold.
type question struct {
	// assume gives the outcomes of a test, made by a step, of anything but a local.
	assume func(*Step, check.Expr) outcomes
	// callers holds the states whose calls give parameters their values.
	callers builtin.Scope
	// effort counts the writes and guards that were looked at.
	effort int
}

// maxEffort keeps a question's cost constant. Past it, any outcome is possible.
const maxEffort = 128

// outcomes holds the situations in which a condition can hold, and can fail.
type outcomes struct{ hold, fail When }

func either() outcomes                       { return outcomes{Always, Always} }
func exactly(when When) outcomes             { return outcomes{when, Always &^ when} }
func (o outcomes) not() outcomes             { return outcomes{o.fail, o.hold} }
func (o outcomes) and(p outcomes) outcomes   { return outcomes{o.hold & p.hold, o.fail | p.fail} }
func (o outcomes) union(p outcomes) outcomes { return outcomes{o.hold | p.hold, o.fail | p.fail} }
func (o outcomes) within(when When) outcomes { return outcomes{o.hold & when, o.fail & when} }

// pick returns the outcomes of a value that is then where o holds, and otherwise where it fails.
func (o outcomes) pick(then, otherwise outcomes) outcomes {
	return then.within(o.hold).union(otherwise.within(o.fail))
}

func decided(holds, known bool) outcomes {
	switch {
	case !known:
		return either()
	case holds:
		return exactly(Always)
	}
	return exactly(Never)
}

// contradicts reports whether the edge cannot be taken under an assumption.
func (e Edge) contradicts(assume func(*Step, check.Expr) outcomes) bool {
	test, ok := e.Node.(check.Expr)
	if !ok || e.Kind != Test {
		return false
	}
	q := question{assume: assume, callers: builtin.Everywhere}
	can := q.test(e.Step, test)
	e.routine.graph.spend(q.effort)
	if e.Holds {
		return can.hold == Never
	}
	return can.fail == Never
}

// readsLocal reports whether the step reads a local, a parameter or a result.
func (s *Step) readsLocal() bool {
	for _, read := range s.Reads {
		if read.Lvalue.Name == "" {
			return true
		}
	}
	return false
}

// test returns the outcomes of a BOOL expression that s evaluates.
func (q *question) test(s *Step, expr check.Expr) outcomes {
	switch n := expr.(type) {
	case *check.BoolLit:
		return decided(n.Value, true)
	case *check.Not:
		return q.test(s, n.X).not()
	case *check.Logical:
		if n.Op == parse.And {
			return q.test(s, n.X).and(q.test(s, n.Y))
		}
		return q.test(s, n.X).not().and(q.test(s, n.Y).not()).not()
	case *check.Compare:
		if lit, ok := n.Y.(*check.BoolLit); ok && lit.Value == (n.Op == parse.Equal) {
			return q.test(s, n.X)
		} else if ok {
			return q.test(s, n.X).not()
		}
	}
	switch subject := Unconverted(subjectOf(expr)).(type) {
	case *check.Choose:
		return q.test(s, subject.Cond).pick(q.testOf(s, expr, subject.Then), q.testOf(s, expr, subject.Else))
	case *check.LocalRef, *check.SubCall:
		if read := s.ReadOf(subject); read != nil {
			return q.held(read, expr)
		}
	}
	return q.assume(s, expr)
}

// subjectOf returns the operand that a test is about.
func subjectOf(test check.Expr) check.Expr {
	switch n := test.(type) {
	case *check.Compare:
		return n.X
	case *check.Match:
		return n.X
	case *check.FuncCall:
		if isStatusList(n) {
			return n.Args[0]
		}
	}
	return test
}

// testOf returns the outcomes of a test with another subject, which s evaluates.
func (q *question) testOf(s *Step, test, subject check.Expr) outcomes {
	if s.routine.graph.service.HasPlaceholder(subject.Span()) {
		return either()
	}
	text, isText := subject.(*check.StringLit)
	switch n := test.(type) {
	case *check.Compare:
		if number, ok := subject.(*check.IntegerLit); ok {
			return decided(Compares(n, int(number.Value)))
		}
		if other, ok := n.Y.(*check.StringLit); ok && isText {
			return decided(satisfies(cmp.Compare(text.Value, other.Value), n.Op),
				!s.routine.graph.service.HasPlaceholder(other.Span()))
		}
		return q.test(s, &check.Compare{Op: n.Op, X: subject, Y: n.Y})
	case *check.Match:
		return q.test(s, &check.Match{Negated: n.Negated, X: subject, Against: n.Against})
	case *check.FuncCall:
		return q.test(s, &check.FuncCall{Func: n.Func, Args: []check.Expr{subject, n.Args[1]}})
	}
	if subject.Type() == builtin.Bool {
		return q.test(s, subject)
	}
	// What is left asks whether a string is set.
	return decided(true, isText)
}

// held returns the outcomes of a test of a local, a parameter or a result.
func (q *question) held(read *Access, test check.Expr) outcomes {
	writes := read.Lvalue.Writes
	if q.effort += 1 + len(writes); q.effort > maxEffort {
		return either()
	}
	local, ok := read.Expr.(*check.LocalRef)
	if !ok {
		return q.returned(writes, test)
	}
	can := q.initial(read, local.Local, test)
	for _, write := range writes {
		if write.routine == read.routine && write.index < read.index {
			can = q.runs(write.Step, read.Step).pick(q.stored(write, test), can)
		}
	}
	return can
}

func (q *question) returned(returns []*Access, test check.Expr) (can outcomes) {
	if len(returns) == 0 {
		return either()
	}
	for _, write := range returns {
		when := write.when
		for g := write.guard; g != nil && q.effort <= maxEffort; g = g.outer {
			when &= q.leadsInto(g).hold
		}
		can = can.union(q.stored(write, test).within(when & Always))
	}
	return can
}

// initial returns the outcomes of a test of a local that its subroutine has not written.
func (q *question) initial(read *Access, local *check.Local, test check.Expr) outcomes {
	if local.Index >= len(read.Sub().Params) {
		if compare, ok := test.(*check.Compare); ok && local.Type == builtin.Integer {
			return decided(Compares(compare, 0))
		} else if ok && local.Type == builtin.String {
			return decided(compare.Op == parse.NotEqual, true)
		}
		return decided(false, subjectOf(test) == test)
	}
	var can outcomes
	passed := false
	for _, argument := range read.Lvalue.Writes {
		if argument.routine != read.routine && argument.routine.scope&q.callers != 0 {
			var when When
			for state := range q.callers.States() {
				when |= argument.When(state)
			}
			can, passed = can.union(q.stored(argument, test).within(when)), true
		}
	}
	if !passed {
		return either()
	}
	return can
}

func (q *question) stored(write *Access, test check.Expr) outcomes {
	if write.Value == nil || !write.Replaces() {
		return either()
	}
	return q.testOf(write.Step, test, write.Value)
}

// runs returns when a step can have run, and can have been passed over, on the
// way to a later step of its subroutine.
func (q *question) runs(s, later *Step) outcomes {
	can := exactly(Always)
	if s.routine.jumps {
		can = either()
	}
	for g := s.Branch(); g != nil && !g.encloses(later); g = g.enclosing {
		if can = can.and(q.leadsInto(g)); q.effort > maxEffort {
			return either()
		}
	}
	return can
}

// leadsInto returns when a condition can choose the guard's branch, and the other.
func (q *question) leadsInto(g *Guard) outcomes {
	branch, ok := g.Stmt.(*check.If)
	if q.effort += len(g.Tests); !ok || q.effort > maxEffort {
		return either()
	}
	tests := g.Tests
	can := q.condition(branch.Cond, &tests)
	if !g.held {
		return can.not()
	}
	return can
}

// condition takes from tests a step for each operand of expr.
func (q *question) condition(expr check.Expr, tests *[]*Step) outcomes {
	switch n := expr.(type) {
	case *check.Not:
		return q.condition(n.X, tests).not()
	case *check.Logical:
		x := q.condition(n.X, tests)
		if n.Op == parse.And {
			return x.and(q.condition(n.Y, tests))
		}
		return x.not().and(q.condition(n.Y, tests).not()).not()
	}
	s := (*tests)[0]
	*tests = (*tests)[1:]
	return q.test(s, expr)
}
