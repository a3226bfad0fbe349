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
//
// For example:
//
//	sub vcl_recv  { call tag; }
//	sub vcl_fetch { call tag; }
//	sub tag       { set beresp.ttl = 1h; }
//
// Step 1 records three names and reads no body, so tag may come last. Step 2
// resolves each "call tag" and notes it as an edge of the call graph. In tag it
// finds beresp.ttl in the catalogue, and checks that 1h suits its type. It cannot
// yet say whether the write is legal, so it notes the demand "only in vcl_fetch".
// Step 4 visits callers before callees, which gives tag the states recv and
// fetch. The demand lacks recv, so the write is reported, along with the call
// by which recv came there. However many paths lead to tag, it is read once.
//
// An error leaves a [Bad] node of type Invalid, about which nothing more is
// said: one mistake makes one message, and checking goes on.
//
// The checker resolves names and types. The jobs that need little of that have types
// of their own: a [reporter] collects diagnostics, a [splicer] reads files in
// the order of their includes, a [literalParser] reads patterns and addresses,
// a [router] does step 3, and a [callGraph] step 4.

// Service checks a service. The diagnostics are sorted, and include the
// service's own and those of the parser.
func Service(s *project.Service) (*Program, diag.List) {
	c := newChecker(s)
	c.declareService()
	c.define()
	return c.finish()
}

type checker struct {
	splicer
	program *Program

	// frame is the body under check.
	frame *frame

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
	literals literalParser
	slabs    slabs
}

func newChecker(s *project.Service) *checker {
	c := &checker{
		program: &Program{Service: s},
		splicer: splicer{
			reporter: new(reporter), service: s,
			parsed: map[*source.File][]parse.Node{}, spliced: map[*source.File]bool{},
		},
		subs:     map[string]*routine{},
		backends: map[string]*Backend{},
		tables:   map[string]*Table{},
		acls:     map[string]*ACL{},
		counters: map[string]*RateCounter{},
		boxes:    map[string]*PenaltyBox{},
		outside:  outside{reported: map[externalName]bool{}, externalSubs: map[typedName]*routine{}},
	}
	c.literals = literalParser{reporter: c.reporter, patterns: map[string]*pcre.Pattern{}}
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
	router := router{c.reporter, c.service, c.program, c.backends, c.declareBackend}
	router.routeBackends()
	c.fillRoutes()
	graph := callGraph{c.reporter, c.program, c.states[:], c.routines}
	graph.check()
	c.program.Trees = c.trees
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
