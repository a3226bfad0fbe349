// Package flow says where, when and after what each statement of a service
// may run.
//
// [Build] turns each subroutine into steps joined by edges. A condition becomes
// one test an operand, so that && and || are paths like any other. VCL has no
// loops and no recursion, so the graph has no cycles: source order visits a
// step after all that lead to it, and what is learnt about a subroutine serves
// all of its callers. No analysis here grows with the number of call paths,
// and [Graph.Within] bounds a rule that asks too many questions.
//
// # An example
//
//	sub vcl_recv {
//	  if (req.restarts == 0 && req.http.Cookie) {  # steps 1 and 2
//	    set req.http.User = "1";                   # 3
//	  }
//	  call route;                                  # 4
//	}
//
// A test has two edges, one for holding and one for failing:
//
//	1 ─holds─ 2 ─holds─ 3 ─ 4
//	└─fails───┴─fails───────┘
//
// While it builds, the graph gives each edge the situations that can take it,
// and each step the union of its incoming edges. Step 1 asks about restarts, so
// 2 and 3 run only before one; at 4 the edges meet, and it runs always. Nothing
// is known of the cookie, so step 2 narrows neither edge.
//
// To learn whether route can read User before it is set, a rule follows the
// paths with a mark: 0 at the start, and 1 after crossing a write. One pass in
// source order gives steps 1 to 3 the marks {0}, and step 4 {0, 1}. Route is
// then walked twice, once for each mark, and what each walk returns is kept for
// its other callers. A read there that has mark 0 may come before any write.
//
// # Asking
//
// There are five ways to ask:
//
//   - [Step.When] gives the situations in which a step runs: which restart,
//     which POP, which node.
//   - An [Lvalue] lists the reads and writes of a header or variable.
//   - [Graph.Guards] yields the conditions that decide whether a step runs.
//   - [Graph.Follow] carries a mark forward along every path of a state.
//   - [Graph.Seek] searches the paths that go on from a step.
//
// Each sees through locals, parameters and typed subroutines: see [question].
// [Graph.FetchNodeStates] builds on these to say what runs on the fetch node.
package flow

import (
	"iter"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A Graph is the flow of one program.
type Graph struct {
	// Exits and Macros hold the steps that end a state and that enter a macro,
	// in any subroutine.
	Exits, Macros []*Step
	// Patterns and Funcs hold each literal pattern and each call of a function.
	Patterns []*check.RegexLit
	Funcs    []*check.FuncCall
	// Operations holds each comparison, match and call of a function in the user's code.
	Operations []Operation
	// Lvalues holds the headers and variables that are used, in the order met.
	Lvalues []*Lvalue
	// Opaque holds the states that may run code which is not in the program.
	Opaque builtin.Scope

	left      int // of the budget
	service   *project.Service
	generated regions
	states    [builtin.NumStates]*routine
	routines  []*routine // callees before their callers
	lvalues   map[string]*Lvalue
	handling  map[int]*Paths
	// influences is built on first use: see [Graph.Influenced].
	influences *influences

	// handOff holds the situations in which a request can be on the fetch node.
	handOff When
	// onFetchNode holds the states that run there, vcl_error aside, and
	// fetchNodeErrors the user's error statements among them.
	onFetchNode     builtin.Scope
	fetchNodeErrors []*Step
	// clustered holds, once asked for, the paths that a clustered request can take.
	clustered [builtin.NumStates]*Paths
	// passes is built on first use: see [Graph.ShowsPass].
	passes *passes
}

// An Operation is a *check.Compare, a *check.Match or a *check.FuncCall, and the step that evaluates it.
type Operation struct {
	*Step
	Expr check.Expr
}

// A routine is the steps of a subroutine. The last is where it falls off its end.
type routine struct {
	graph   *Graph
	sub     *check.Sub
	steps   []*Step
	callers []*Step
	// entered holds the situations in which each state calls it.
	entered [builtin.NumStates]When
	scope   builtin.Scope
	// returns holds the situations in which it can come back to its caller.
	returns When
	opaque  bool
	jumps   bool // it has a goto
	// narrowed holds, for a subroutine that tests its parameters, each state's view of each step.
	narrowed *[builtin.NumStates][]passage
}

// A Kind is what a step does.
type Kind uint8

// The kinds of step, and the node that each holds.
const (
	Do         Kind = iota // a statement that goes on to the next, or an argument being passed
	Test                   // one operand of a condition, or a case as a comparison
	Call                   // a *check.Call or a *check.SubCall
	Return                 // a *check.Return, or nil at the end of a custom subroutine
	Exit                   // a *check.Exit, a *check.Error, or nil at the end of a state
	EnterMacro             // a *check.Macro
	LeaveMacro             // the same
	Unknown                // code that is outside the program, or did not check
)

// A Step is a statement, or a part of one.
type Step struct {
	Kind Kind
	// Action is how an Exit ends the state.
	Action builtin.Action
	// Fastly marks code that the user did not write.
	Fastly bool
	// Negated marks a Test under an odd number of "!".
	Negated bool
	// Groups is the most that a pattern tried by the step captures, group 0 included.
	Groups uint8
	Node   check.Node
	Span   source.Span
	Reads  []*Access
	Write  *Access // or nil
	// Condition is what a Test is a part of.
	Condition *Condition

	routine    *routine
	index      int
	readIndex  *readIndex // nil for a step with few reads
	next, fail *Step      // fail is where a Test leads when it does not hold
	prev       Edge       // the only way here, if there is just one
	callee     *routine
	guard      *Guard
	// when, and whenNext and whenFail on the way out, hold the situations that
	// the routine's own conditions allow.
	when, whenNext, whenFail When
}

// An Edge is a way out of a step. A Test has two, and other steps one, which holds.
type Edge struct {
	*Step
	Holds bool
}

func (s *Step) edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		if yield(Edge{s, true}) && s.Kind == Test {
			yield(Edge{s, false})
		}
	}
}

func (e Edge) target() *Step {
	if e.Holds {
		return e.next
	}
	return e.fail
}

// Steps yields every step, in source order within each subroutine.
func (g *Graph) Steps() iter.Seq[*Step] { return g.StepsIn(0) }

// StepsIn yields the steps of the subroutines that state calls and of its own.
// The empty scope stands for all subroutines, called or not.
func (g *Graph) StepsIn(scope builtin.Scope) iter.Seq[*Step] {
	return func(yield func(*Step) bool) {
		for _, r := range g.routines {
			if scope != 0 && r.scope&scope == 0 {
				continue
			}
			g.spend(len(r.steps))
			for _, s := range r.steps {
				if !yield(s) {
					return
				}
			}
		}
	}
}

// Sub returns the subroutine that holds the step.
func (s *Step) Sub() *check.Sub { return s.routine.sub }

// Scope returns the states that can run the step.
func (s *Step) Scope() builtin.Scope {
	var scope builtin.Scope
	for state := range s.routine.scope.States() {
		if s.In(state) {
			scope |= state.Scope()
		}
	}
	return scope
}

// In reports whether state can run the step.
func (s *Step) In(state builtin.State) bool { return s.When(state) != Never }

// Dead reports whether every path through its subroutine ends before the step,
// whatever the conditions come to.
func (s *Step) Dead() bool { return s.when&reachableBit == 0 }

// Before yields the edges that must have been taken just before the step,
// nearest first, back to where paths last joined or a call was made. It leaves
// a subroutine that has only one caller.
func (s *Step) Before() iter.Seq[Edge] {
	// A long run of statements must not cost its square.
	const reach = 32
	return func(yield func(Edge) bool) {
		e := s.wayIn()
		for range reach {
			if e.Step == nil || e.Kind == Call || e.Kind == Unknown || !yield(e) {
				return
			}
			e = e.wayIn()
		}
	}
}

// wayIn returns the only edge that leads to the step, if there is just one.
func (s *Step) wayIn() Edge {
	for s.index == 0 && len(s.routine.callers) == 1 {
		s = s.routine.callers[0]
	}
	return s.prev
}

// Delivers reports whether the step ends vcl_fetch so that the response may be stored.
func (s *Step) Delivers() bool {
	return s.Kind == Exit && (s.Action == builtin.ReturnDeliver || s.Action == builtin.NoAction)
}
