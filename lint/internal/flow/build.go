package flow

import (
	"math"
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// Build returns the flow of a program, which may have errors.
func Build(program *check.Program) *Graph {
	b := &builder{
		Graph: &Graph{
			left: math.MaxInt, service: program.Service, generated: generatedRegions(program),
			lvalues: map[string]*Lvalue{}, handling: map[int]*Paths{},
		},
		built: map[*check.Sub]*routine{},
		jumps: map[*check.Label][]Edge{},
		names: map[name]*Lvalue{},
	}
	for _, sub := range program.Subs {
		b.subroutine(sub, Return)
	}
	for state, sub := range program.States {
		b.states[state] = b.subroutine(sub, Exit)
	}
	b.enter()
	b.findFetchNodeCode()
	return b.Graph
}

type builder struct {
	*Graph
	built map[*check.Sub]*routine
	jumps map[*check.Label][]Edge
	names map[name]*Lvalue

	steps      Slab[Step]
	accesses   Slab[Access]
	lists      Slab[*Access]
	guards     Slab[Guard]
	reads      []*Access    // of the steps under way
	operations []check.Expr // the same

	routine *routine
	// open holds the edges that lead to whichever step comes next.
	open      []Edge
	guard     *Guard
	lastMatch *Step
	negated   bool // the operand under way
	// acts holds the situations in which the if under way does more than test.
	acts When
}

func (b *builder) subroutine(sub *check.Sub, end Kind) *routine {
	b.routine = &routine{graph: b.Graph, sub: sub}
	b.open, b.guard, b.lastMatch = nil, nil, nil
	for _, body := range sub.Bodies {
		b.stmt(body)
	}
	b.leave(b.add(end, nil))
	b.built[sub] = b.routine
	b.routines = append(b.routines, b.routine)
	return b.routine
}

// add appends a step, where the open edges now lead.
func (b *builder) add(kind Kind, node check.Node) *Step {
	s := b.steps.next()
	s.Kind, s.Node, s.routine, s.index, s.guard = kind, node, b.routine, len(b.routine.steps), b.guard
	if node != nil {
		s.Span = node.Span()
	}
	s.Fastly = b.ByFastly(s.Span)
	if s.index == 0 {
		s.when = Always | reachableBit
	}
	for _, e := range b.open {
		if s.when |= e.allowed(); e.Holds {
			e.next = s
		} else {
			e.fail = s
		}
	}
	if len(b.open) == 1 {
		s.prev = b.open[0]
	}
	if s.whenNext = s.when; kind != Test {
		b.acts |= s.when
	}
	b.open = append(b.open[:0], Edge{s, true})
	b.routine.steps = append(b.routine.steps, s)
	return s
}

// take returns the open edges, and leaves none.
func (b *builder) take() []Edge {
	open := b.open
	b.open = nil
	return open
}

func (b *builder) leave(s *Step) {
	b.open = b.open[:0]
	if s.Kind == Return {
		b.routine.returns |= s.when
	} else {
		b.Exits = append(b.Exits, s)
	}
}

func (b *builder) stmt(stmt check.Stmt) {
	switch n := stmt.(type) {
	case nil:
	case *check.Block:
		if n.Unseen {
			b.unknown(n)
		}
		for _, inner := range n.Stmts {
			b.stmt(inner)
		}
	case *check.Macro:
		b.macro(n)
	case *check.If:
		b.ifStmt(n)
	case *check.Switch:
		b.switchStmt(n)
	case *check.Goto:
		b.add(Do, n)
		b.routine.jumps = true
		b.jumps[n.Label] = append(b.jumps[n.Label], b.take()...)
	case *check.Label:
		b.label(n)
	case *check.Call:
		b.call(n, n.Sub, n.Args)
	case *check.Bad:
		b.unknown(n)
	default:
		b.simple(n)
	}
}

// simple adds a statement that holds no other.
func (b *builder) simple(stmt check.Stmt) {
	switch n := stmt.(type) {
	case *check.Declare:
		if s := b.evaluate(Do, n, n.Value); n.Value != nil {
			b.write(s, b.local(n.Local), nil, n.Value)
		}
	case *check.Set:
		b.write(b.evaluate(Do, n, n.Value), b.lvalue(n.Target), n.Target, n.Value)
	case *check.Add:
		b.write(b.evaluate(Do, n, n.Value), b.lvalue(n.Target), n.Target, n.Value)
	case *check.Unset:
		b.write(b.add(Do, n), b.lvalue(n.Target), n.Target, nil)
	case *check.Do:
		b.writeByFunction(b.evaluate(Do, n, n.Call), n.Call)
	case *check.Log:
		b.evaluate(Do, n, n.Line)
	case *check.Synthetic:
		b.evaluate(Do, n, n.Body)
	case *check.Return:
		s := b.evaluate(Return, n, n.Value)
		if n.Value != nil {
			b.write(s, b.result(b.routine.sub), nil, n.Value)
		}
		b.leave(s)
	case *check.Exit:
		s := b.add(Exit, n)
		s.Action = n.Action
		b.leave(s)
	case *check.Error:
		s := b.evaluate(Exit, n, n.Status, n.Response)
		s.Action = builtin.ReturnError
		b.leave(s)
	default:
		b.add(Do, n)
	}
}

func (b *builder) unknown(node check.Node) {
	b.add(Unknown, node)
	b.routine.opaque = true
}

func (b *builder) macro(n *check.Macro) {
	outer := b.guard
	b.Macros = append(b.Macros, b.add(EnterMacro, n))
	b.stmt(n.Body)
	b.guard = outer
	b.add(LeaveMacro, n)
}

func (b *builder) label(n *check.Label) {
	// A jump may have gone past conditions that the way from above has met.
	for b.guard != nil && b.guard.Branch == Passed && slices.ContainsFunc(b.jumps[n], b.guard.follows) {
		b.guard = b.guard.outer
	}
	b.open = append(b.open, b.jumps[n]...)
	delete(b.jumps, n)
	b.add(Do, n)
}

func (b *builder) call(node check.Node, sub *check.Sub, args []check.Expr) {
	for i, arg := range args {
		if s := b.evaluate(Do, arg, arg); i < len(sub.Params) {
			b.write(s, b.local(sub.Params[i]), nil, arg)
		}
	}
	// Only recursion, which is an error, calls what is not built yet.
	callee := b.built[sub]
	if callee == nil || sub.External {
		b.unknown(node)
		return
	}
	s := b.add(Call, node)
	s.callee, s.whenNext = callee, s.when&callee.returns
	callee.callers = append(callee.callers, s)
}

func (b *builder) ifStmt(n *check.If) {
	outer := b.guard
	cond := &Condition{Stmt: n}
	if outer != nil && outer.Branch == Then && outer.start == len(b.routine.steps) {
		outer.inner = cond
	} else if outer != nil && outer.Branch == Else && outer.Stmt.(*check.If).Else == n {
		cond.head = outer.Chain()
	}
	fails := b.test(n.Cond, cond)
	cond.varies = situations(b.open) & situations(fails)
	actsOutside := b.acts
	b.acts = Never
	b.enterBranch(cond, Then, outer)
	b.branch(n.Then)
	afterThen := b.take()
	if b.open = fails; n.Else != nil {
		b.enterBranch(cond, Else, outer)
		b.branch(n.Else)
	}
	cond.varies &= b.acts
	b.guard, b.acts = outer, b.acts|actsOutside
	if len(afterThen) == 0 || len(b.open) == 0 {
		b.enterBranch(cond, Passed, outer)
		b.guard.held = len(afterThen) > 0
	}
	b.open = merge(b.open, afterThen)
}

func (b *builder) enterBranch(cond *Condition, branch Branch, outer *Guard) {
	b.guard = b.guards.next()
	*b.guard = Guard{
		Condition: cond, Branch: branch, held: branch == Then,
		start: len(b.routine.steps), end: math.MaxInt, outer: outer, enclosing: outer.enclosure(),
	}
}

// branch adds the body of the branch that was just entered.
func (b *builder) branch(body check.Stmt) {
	guard := b.guard
	b.stmt(body)
	guard.end = len(b.routine.steps)
}

func situations(edges []Edge) (when When) {
	for _, e := range edges {
		when |= e.allowed()
	}
	return when
}

// merge appends the shorter list to the longer, which keeps a chain of
// "else if" linear.
func merge(a, b []Edge) []Edge {
	if len(a) < len(b) {
		a, b = b, a
	}
	return append(a, b...)
}

// test adds the steps of a condition. It leaves open the edges on which the
// condition holds, and returns those on which it fails.
func (b *builder) test(expr check.Expr, cond *Condition) (fails []Edge) {
	switch n := expr.(type) {
	case *check.Not:
		b.negated = !b.negated
		holds := b.test(n.X, cond)
		b.negated = !b.negated
		fails, b.open = b.open, holds
		return fails
	case *check.Logical:
		fails = b.test(n.X, cond)
		if n.Op == parse.And {
			return merge(fails, b.test(n.Y, cond))
		}
		holds := b.take()
		b.open = fails
		fails = b.test(n.Y, cond)
		b.open = merge(b.open, holds)
		return fails
	}
	s := b.evaluate(Test, expr, expr)
	s.Negated, s.Condition, cond.Tests = b.negated, cond, append(cond.Tests, s)
	q := question{assume: situational}
	can := q.test(s, expr)
	s.whenNext, s.whenFail = s.when&(can.hold|reachableBit), s.when&(can.fail|reachableBit)
	return []Edge{{s, false}}
}

func (b *builder) switchStmt(n *check.Switch) {
	outer := b.guard
	cond := &Condition{Stmt: n, varies: Always}
	entries := make([][]Edge, len(n.Cases))
	for i, c := range n.Cases {
		if c.Test != nil {
			fails := b.test(comparison(n.Subject, c), cond)
			s := fails[0].Step
			s.Span, s.Fastly = c.Test.Span(), b.ByFastly(c.Test.Span())
			entries[i], b.open = b.open, fails
		}
	}
	if len(cond.Tests) == 0 {
		b.evaluate(Do, n, n.Subject)
	}
	done := b.take()
	if i := slices.IndexFunc(n.Cases, func(c *check.Case) bool { return c.Test == nil }); i >= 0 {
		entries[i], done = done, nil
	}
	for i, c := range n.Cases {
		b.open = append(b.open, entries[i]...)
		b.enterBranch(cond, Then, outer)
		if b.branch(c.Body); !c.Fallthrough {
			done = append(done, b.take()...)
		}
	}
	b.open, b.guard = append(b.open, done...), outer
}

// comparison returns the test that a case stands for.
func comparison(subject check.Expr, c *check.Case) check.Expr {
	if c.Test.Type() == builtin.Regex {
		return &check.Match{X: subject, Against: c.Test}
	}
	return &check.Compare{Op: parse.Equal, X: subject, Y: c.Test}
}

// enter passes each state's situations down its calls, callers first.
func (g *Graph) enter() {
	for state := range builtin.Everywhere.States() {
		g.states[state].entered[state] = Always
		if state.Node() == builtin.DeliveryNode {
			g.states[state].entered[state] = OnDeliveryNode
		}
	}
	for _, r := range slices.Backward(g.routines) {
		for state := range builtin.Everywhere.States() {
			for _, caller := range r.callers {
				r.entered[state] |= caller.When(state)
			}
			if r.entered[state] != Never {
				r.scope |= state.Scope()
			}
		}
		r.narrow()
		if r.opaque {
			g.Opaque |= r.scope
		}
	}
}
