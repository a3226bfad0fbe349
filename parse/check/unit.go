package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A Suite is unit tests that share one request: those of a describe block, or one alone.
type Suite struct {
	Name  string // of the block, or empty
	Tests []*Test
	// Before and After hold the hooks, by the state of the tests that they surround.
	Before, After [builtin.NumStates]*Sub
}

// A Test is a subroutine of a test file.
type Test struct {
	Sub   *Sub
	Title string
	// Scope holds each state in which it is to be run.
	Scope builtin.Scope
	Skip  bool
	// Tags are conditions such as "prod" and "!prod", of which one must hold.
	Tags []string
}

// UnitTests checks a service together with a file of unit tests in falco's
// format. In that file a call of assert.* or testing.* is a [FuncCall], and any
// variable may be used in any state.
func UnitTests(s *project.Service, f *source.File) (*Program, []*Suite, diag.List) {
	c := newChecker(s)
	c.declarer.declareService()
	sd := suiteDeclarer{c.cursor, c.loader, c.symbols, c.declarer}
	suites := sd.declareFile(f)
	c.define()
	program, diags := c.finish()
	// A subroutine that tests call, or use as a mock, is only their helper.
	return program, slices.DeleteFunc(suites, func(s *Suite) bool {
		s.Tests = slices.DeleteFunc(s.Tests, func(t *Test) bool { return len(t.Sub.Uses) > 0 })
		return len(s.Tests) == 0
	}), diags
}

// A suiteDeclarer reads the top level of a file of unit tests. What is neither a
// test nor a describe block, it leaves to the declarer.
type suiteDeclarer struct {
	*cursor
	loader   *loader
	symbols  *symbolTable
	declarer *declarer
}

// declareFile returns the suites of f, and marks each routine that f declares.
func (sd *suiteDeclarer) declareFile(f *source.File) (suites []*Suite) {
	first := len(sd.symbols.routines)
	sd.loader.splice(f, f.Span(0, 0), func() { suites = sd.declareSuites(sd.loader.nodes(f)) })
	for _, r := range sd.symbols.routines[first:] {
		r.inTest = true
	}
	return suites
}

func (sd *suiteDeclarer) declareSuites(nodes []parse.Node) (suites []*Suite) {
	var from source.Pos
	for _, n := range nodes {
		switch n := n.(type) {
		case *parse.SubDecl:
			suites = append(suites, &Suite{Tests: sd.declareTest(n, from)})
		case *parse.DescribeDecl:
			suites = append(suites, sd.declareDescribe(n))
		default:
			sd.declarer.declareAll([]parse.Node{n})
		}
		from = n.End()
	}
	return suites
}

func (sd *suiteDeclarer) declareDescribe(d *parse.DescribeDecl) *Suite {
	suite := &Suite{Name: d.Name.Text}
	// A test's annotations start where the nearest hook or test above it ends.
	ends := []source.Pos{d.Name.End()}
	for _, hook := range d.Hooks {
		ends = append(ends, hook.End())
		when, name, _ := strings.Cut(hook.Name.Text, "_")
		state, ok := builtin.LookupState(name)
		hooks := map[string]*[builtin.NumStates]*Sub{"before": &suite.Before, "after": &suite.After}[when]
		if !ok || hooks == nil {
			sd.errorf(ruleDeclaration, sd.span(hook.Name), "%s is not a hook", hook.Name.Text).
				help("name a state, as in before_recv or after_fetch")
			continue
		}
		hooks[state] = sd.newRoutine(hook, hook.Name, hook.Body).Sub
	}
	for _, sub := range d.Subs {
		from := slices.Max(slices.DeleteFunc(slices.Clone(ends), func(end source.Pos) bool { return end > sub.Pos() }))
		suite.Tests, ends = append(suite.Tests, sd.declareTest(sub, from)...), append(ends, sub.End())
	}
	return suite
}

// newRoutine makes the routine of a test or a hook, without entering its name.
func (sd *suiteDeclarer) newRoutine(whole parse.Node, name *parse.Name, body *parse.BlockStmt) *routine {
	sub := &Sub{Decl: newDecl(sd.cursor, whole, name), Result: builtin.Void, Custom: true}
	r := sd.symbols.newRoutine(customSub, sub)
	r.definitions = []definition{{sd.file, body}}
	return r
}

// declareTest returns the test that d is, if it can be one. Its annotations are
// in the comments that start at from.
func (sd *suiteDeclarer) declareTest(d *parse.SubDecl, from source.Pos) []*Test {
	if d.Result != nil || len(d.Params) > 0 {
		sd.declarer.declareSub(d)
		return nil
	}
	r := sd.newRoutine(d, d.Name, d.Body)
	test := &Test{Sub: r.Sub, Title: d.Name.Text}
	if sd.symbols.subs[test.Title] == nil { // tests may share a name
		sd.symbols.subs[test.Title] = r
	}
	for line := range strings.Lines(sd.file.Text[from:d.Pos()]) {
		annotate(sd.reporter, test, strings.TrimSuffix(strings.TrimSpace(strings.TrimLeft(line, "#/* \t")), "*/"))
	}
	named, _ := builtin.LookupState(d.Name.Text[strings.LastIndexByte(d.Name.Text, '_')+1:])
	test.Scope = cmp.Or(test.Scope, named.Scope())
	return []*Test{test}
}

// annotate applies a line of comment such as "@scope: recv".
func annotate(rp *reporter, test *Test, line string) {
	key, value, _ := strings.Cut(line, ":")
	items := strings.Fields(strings.ReplaceAll(value, ",", " "))
	switch strings.TrimSpace(key) {
	case "@skip":
		test.Skip = true
	case "@suite":
		test.Title = strings.TrimSpace(value)
	case "@tag":
		test.Tags = append(test.Tags, items...)
	case "@scope":
		for _, name := range items {
			state, ok := builtin.LookupState(strings.ToLower(name))
			if test.Scope |= state.Scope(); !ok {
				rp.errorf(ruleScope, test.Sub.NameSpan, "the @scope of this test names %s, which is not a state", name).
					help("use recv, hash, hit, miss, pass, fetch, error, deliver or log")
			}
		}
	}
}
