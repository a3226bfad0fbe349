package check

import (
	"slices"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// Checking has four phases, each linear in the size of the service:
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
// Phase 1 records three names and reads no body, so tag may come last. Phase 2
// resolves each "call tag" and notes it as an edge of the call graph. In tag it
// finds beresp.ttl in the catalogue, and checks that 1h suits its type. It cannot
// yet say whether the write is legal, so it notes the demand "only in vcl_fetch".
// Phase 4 visits callers before callees, which gives tag the states recv and
// fetch. The demand lacks recv, so the write is reported, along with the call
// by which recv came there. However many paths lead to tag, it is read once.
//
// An error leaves a [Bad] node of type Invalid, about which nothing more is
// said: one mistake makes one message, and checking goes on.
//
// Each job has a type, which holds only types that are further down this list:
//
//	checker        runs the phases
//	callGraph      phase 4
//	router         phase 3
//	stmtChecker    phase 2: bodies, with their includes and macros
//	exprChecker    a body's expressions and calls
//	nameResolver   a body's variables, headers and other names
//	localResolver  a body's locals
//	labelResolver  a body's labels and gotos
//	frame          whose body it is; notes its calls and demands
//	suiteDeclarer  phase 1 for a file of unit tests
//	declarer       phase 1
//	definer        phase 2: backends, directors, tables and ACLs
//	converter      literals, and conversions between types
//	symbolTable    the top-level names
//	loader         reads files, and follows includes
//	missingNames   decides what to say of a name that the files lack
//	cursor         knows the current file
//	reporter       collects diagnostics

// Service checks a service. The diagnostics are sorted, and include the
// service's own and those of the parser.
func Service(s *project.Service) (*Program, diag.List) {
	c := newChecker(s)
	c.declarer.declareService()
	c.define()
	return c.finish()
}

// A checker runs the phases over one service.
type checker struct {
	*cursor
	loader   *loader
	symbols  *symbolTable
	declarer *declarer
	stmts    *stmtChecker
}

func newChecker(s *project.Service) *checker {
	cu := &cursor{reporter: new(reporter)}
	missing := &missingNames{reporter: cu.reporter, service: s}
	ld := &loader{cursor: cu, service: s, missing: missing}
	symbols := newSymbolTable(cu.reporter, s, missing)
	cv := &converter{reporter: cu.reporter}
	df := &definer{cursor: cu, service: s, symbols: symbols, converter: cv}
	return &checker{
		cursor: cu, loader: ld, symbols: symbols,
		declarer: &declarer{
			cursor: cu, service: s, program: symbols.program,
			loader: ld, missing: missing, symbols: symbols, definer: df,
		},
		stmts: newStmtChecker(ld, symbols, cv),
	}
}

// define runs phase 2.
func (c *checker) define() {
	for _, define := range c.declarer.pending {
		define()
	}
	c.symbols.completeStates()
	for _, r := range c.symbols.routinesInOrder() {
		c.stmts.defineSub(r)
	}
	c.stmts.defineLooseSnippets()
}

// finish runs phases 3 and 4, and returns the result.
func (c *checker) finish() (*Program, diag.List) {
	program, service := c.symbols.program, c.symbols.service
	refuseDirectorCycles(c.reporter, program.Backends)
	router := router{c.reporter, service, c.symbols}
	router.routeBackends()
	c.stmts.fillBackendSlots()
	graph := callGraph{c.reporter, program, c.symbols.states[:], c.symbols.routines}
	graph.check()

	program.Trees = c.loader.trees
	if c.loader.repeatedBytes > 0 {
		dropRepeatedUses(program)
	}
	c.diags = slices.DeleteFunc(c.diags, func(d diag.Diagnostic) bool { return service.HasPlaceholder(d.Span) })
	found := slices.Concat(service.Diagnostics, c.diags).Sorted()
	for _, d := range found {
		if d.Severity == diag.Error {
			program.errors = append(program.errors, d)
		}
	}
	return program, found
}

// dropRepeatedUses undoes the counting of a file once each time it is spliced.
func dropRepeatedUses(p *Program) {
	for d := range p.Decls() {
		if len(d.Uses) < 2 {
			continue
		}
		seen := make(map[source.Span]bool, len(d.Uses))
		d.Uses = slices.DeleteFunc(d.Uses, func(use source.Span) bool {
			repeat := seen[use]
			seen[use] = true
			return repeat
		})
	}
}
