package check

import (
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// Checking takes four steps, each linear in the size of the service:
//
//  1. Declare every top-level name, since one may be used above its declaration.
//  2. Define them: properties, entries and bodies. A body is checked once,
//     without knowing where it runs. It leaves a list of its calls, and of its
//     demands: the things in it that only some states allow.
//  3. Choose the default backend and the shields. This comes late because a
//     backend that lives outside the files is known only from its uses.
//  4. Carry the states down the call graph, and hold each demand against them.

// Service checks a service. The diagnostics are sorted, and include the
// service's own and those of the parser.
func Service(s *project.Service) (*Program, diag.List) {
	c := newChecker(s)
	c.declareService()
	c.define()
	return c.finish()
}

type checker struct {
	service *project.Service
	program *Program
	diags   diag.List

	// file holds the syntax under check, and frame is the body that it is in.
	file  *source.File
	frame *frame
	splicer

	states   [builtin.NumStates]*routine
	routines []*routine // all the others, in the order met
	subs     map[string]*routine
	backends map[string]*Backend
	tables   map[string]*Table
	acls     map[string]*ACL
	counters map[string]*RateCounter
	boxes    map[string]*PenaltyBox
	outside

	// pending holds the declarations that wait for every name to be known.
	pending  []func()
	routes   []route
	patterns map[string]*pcre.Pattern
	// compared counts the bytes of the names that were searched for a near one.
	compared int
	slabs    slabs
}

func newChecker(s *project.Service) *checker {
	c := &checker{
		service:  s,
		program:  &Program{Service: s},
		splicer:  splicer{parsed: map[*source.File][]parse.Node{}, spliced: map[*source.File]bool{}},
		subs:     map[string]*routine{},
		backends: map[string]*Backend{},
		tables:   map[string]*Table{},
		acls:     map[string]*ACL{},
		counters: map[string]*RateCounter{},
		boxes:    map[string]*PenaltyBox{},
		outside:  outside{reported: map[externalName]bool{}, externalSubs: map[typedName]*routine{}},
		patterns: map[string]*pcre.Pattern{},
	}
	for state := range builtin.Everywhere.States() {
		sub := &Sub{Decl: Decl{Name: state.Sub(), Index: int(state)}, Scope: state.Scope(), Result: builtin.Void}
		c.program.States[state] = sub
		c.states[state] = &routine{Sub: sub, kind: stateSub, fits: state.Scope()}
	}
	return c
}

func (c *checker) define() {
	for _, define := range c.pending {
		define()
	}
	c.completeStates()
	for _, r := range c.inOrderWritten() {
		c.defineSub(r)
	}
	c.defineUnplacedSnippets()
}

func (c *checker) finish() (*Program, diag.List) {
	c.refuseDirectorCycles()
	c.routeBackends()
	c.checkCallGraph()
	if c.repeated > 0 {
		c.dropRepeatedUses()
	}
	c.diags = slices.DeleteFunc(c.diags, func(d diag.Diagnostic) bool { return c.service.HasPlaceholder(d.Span) })
	found := slices.Concat(c.service.Diagnostics, c.diags).Sorted()
	for _, d := range found {
		if d.Severity == diag.Error {
			c.program.errors = append(c.program.errors, d)
		}
	}
	return c.program, found
}

// dropRepeatedUses undoes the counting of a file once each time it is spliced.
func (c *checker) dropRepeatedUses() {
	for d := range c.program.Decls() {
		seen := make(map[source.Span]bool, len(d.Uses))
		d.Uses = slices.DeleteFunc(d.Uses, func(use source.Span) bool {
			repeat := seen[use]
			seen[use] = true
			return repeat
		})
	}
}

// enter makes f the current file, and returns the one to go back to.
func (c *checker) enter(f *source.File) (previous *source.File) {
	previous, c.file = c.file, f
	return previous
}

func (c *checker) span(n parse.Node) source.Span { return c.file.Span(n.Pos(), n.End()) }

func (c *checker) at(n parse.Node) node { return node{c.span(n)} }
