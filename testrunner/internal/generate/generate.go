// Package generate turns what a search found into a test suite.
//
// Statements that one case is the best to show make a behaviour. Its case is
// shrunk to the least that still runs them, and it expects only the values that
// those statements had a part in.
package generate

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// A Suite is scripts that pass, and what they leave out.
type Suite struct {
	Scripts    []Script
	Behaviours int
	// Reached of the service's Statements are run by the scripts.
	Reached, Statements int
	// Unreached has a note for each stretch of code that no script runs.
	Unreached diag.List
	// Tried counts the cases of the search.
	Tried int
}

// A Script is the tests of one topic.
type Script struct{ Name, Text string }

// A behaviour is a case, and the statements that it is there to test.
type behaviour struct {
	*cases.Case
	statements statementSet
	first      check.Stmt
	// rewrites says that a statement may need something to work on.
	rewrites bool
	// runs holds all the statements that the case runs.
	runs   statementSet
	topic  topic
	title  string
	script string
	// leavesNoState says that the next test needs no reset.
	leavesNoState bool
}

// maxTestsInScript keeps a script short enough to read, and lets a large suite run in parallel.
const maxTestsInScript = 50

type generator struct {
	ctx     context.Context
	service *cases.Service
	search  *search.Search
	*witnesses
	// mostlyTLS says that HTTPS goes without saying in titles.
	mostlyTLS bool
}

// Run searches a service and writes its suite. Runs says whether a script passes.
func Run(ctx context.Context, service *cases.Service, o search.Options, runs func(script string) bool) (*Suite, error) {
	o.EditTables, o.Patience = true, cmp.Or(o.Budget, search.DefaultBudget)/4
	g := &generator{ctx: ctx, service: service, witnesses: newWitnesses(service.Program)}
	o.Judge = g.consider
	found, err := search.Run(ctx, o, service)
	if err != nil {
		return nil, err
	}
	g.search = found
	all := search.Statements(service.Program)
	behaviours := withoutRedundant(search.Map(g.group(all), g.shrink))
	secure := slices.DeleteFunc(slices.Clone(behaviours), func(b *behaviour) bool { return !b.Last().URL.TLS })
	g.mostlyTLS = 2*len(secure) > len(behaviours)
	search.Map(behaviours, g.describe)
	suite := &Suite{Tried: found.Tried}
	var topics [][]*behaviour
	for t := range numTopics {
		own := slices.DeleteFunc(slices.Clone(behaviours), func(b *behaviour) bool { return b.topic != t })
		topics = slices.AppendSeq(topics, slices.Chunk(own, maxTestsInScript))
	}
	reached := statementSet{}
	for _, written := range search.Map(topics, func(own []*behaviour) []*behaviour { return keepPassing(own, runs) }) {
		if len(written) > 0 {
			suite.Scripts = append(suite.Scripts, Script{written[0].topic.name(), join(written)})
		}
		for _, b := range written {
			reached.addAll(b.runs)
			suite.Behaviours++
		}
	}
	suite.count(all, reached)
	suite.Unreached = g.unreached(reached)
	return suite, ctx.Err()
}

func (s *Suite) count(all []check.Stmt, reached statementSet) {
	counted := statementSet{}
	for _, stmt := range all {
		if !counted.has(stmt) {
			counted.add(stmt)
			if s.Statements++; reached.has(stmt) {
				s.Reached++
			}
		}
	}
}

// group makes a behaviour of each case that is the best to show some statements.
func (g *generator) group(all []check.Stmt) (behaviours []*behaviour) {
	byCase := map[*cases.Case]*behaviour{}
	for _, stmt := range all {
		witness := g.best[positionOf(stmt.Span())].Case
		if witness == nil {
			continue
		}
		b := byCase[witness]
		if b == nil {
			b = &behaviour{Case: witness, statements: statementSet{}, first: stmt}
			byCase[witness], behaviours = b, append(behaviours, b)
		}
		b.statements.add(stmt)
		b.rewrites = b.rewrites || search.MayBeNoOp(stmt)
	}
	if len(behaviours) == 0 && len(g.search.Kept) > 0 { // the service is all Fastly's own code
		behaviours = append(behaviours, &behaviour{Case: g.search.Kept[0]})
	}
	return behaviours
}

func (g *generator) shrink(b *behaviour) *behaviour {
	var usual int
	b.runs, usual = g.ran(b.Case)
	runsAll := func(c *cases.Case) bool {
		ran, oddity := g.ran(c)
		return ran.hasAll(b.statements) && oddity <= usual
	}
	witness := b.Case
	if b.Case = search.Shrink(b.Case, runsAll); b.rewrites {
		g.giveEffect(b, runsAll)
	}
	// A test that rests on the seed would break when a draw is added before it.
	if g.draws && len(b.Draws) == 0 && g.service.Run(g.ctx, b.Case, trace.Terms).Drew() {
		for _, fraction := range []float64{0, 1, 0.5} {
			if fixed := b.With(func(c *cases.Case) { c.Draws = []float64{fraction} }); runsAll(fixed) {
				b.Case = fixed
				break
			}
		}
	}
	if b.Case != witness {
		b.runs, _ = g.ran(b.Case)
	}
	return b
}

// ran returns the statements that a case runs, which are none if it fails.
func (g *generator) ran(c *cases.Case) (ran statementSet, oddity int) {
	result := g.service.Run(g.ctx, c, trace.Statements)
	if result.Err != nil {
		return nil, 0
	}
	positions := statementsOf(result)
	ran = make(statementSet, len(positions))
	for _, at := range positions {
		ran[at] = true
	}
	return ran, g.oddity(c, result)
}

// giveEffect gives a few of a behaviour's statements something to remove or rewrite,
// for a test of "unset" that sends no such header could never fail.
func (g *generator) giveEffect(b *behaviour, runsAll func(*cases.Case) bool) {
	const maxEdits = 5
	edits := 0
	for _, stmt := range g.search.NoOps(g.ctx, b.Case) {
		if !b.statements.has(stmt) || edits == maxEdits {
			continue
		}
		for _, c := range g.search.GiveEffect(g.ctx, b.Case, stmt) {
			if _, sayable := c.Text(); sayable && runsAll(c) && !slices.Contains(g.search.NoOps(g.ctx, c), stmt) {
				b.Case, edits = c, edits+1
				break
			}
		}
	}
}

// withoutRedundant drops the behaviours that only test conditions which others test too,
// and joins those that have come down to one case.
func withoutRedundant(behaviours []*behaviour) []*behaviour {
	byText, runners := map[string]*behaviour{}, map[position]int{}
	behaviours = slices.DeleteFunc(behaviours, func(b *behaviour) bool {
		text, _ := b.Text()
		if twin := byText[text]; twin != nil {
			twin.statements.addAll(b.statements)
			return true
		}
		byText[text] = b
		for at := range b.runs {
			runners[at]++
		}
		return false
	})
	behaviours = slices.DeleteFunc(behaviours, func(b *behaviour) bool {
		for at, acts := range b.statements {
			if acts || runners[at] < 2 {
				return false
			}
		}
		for at := range b.runs {
			runners[at]--
		}
		return b.first != nil
	})
	return behaviours
}

// keepPassing returns the behaviours of a topic whose script passes. A behaviour
// that passes only after a reset is given one.
func keepPassing(behaviours []*behaviour, runs func(script string) bool) []*behaviour {
	if runs(join(behaviours)) {
		return behaviours
	}
	return slices.DeleteFunc(behaviours, func(b *behaviour) bool {
		b.leavesNoState = false
		return !runs(b.script)
	})
}

func join(behaviours []*behaviour) string {
	var text strings.Builder
	for i, b := range behaviours {
		text.WriteString("\n" + cases.Comment(strings.ToUpper(b.title[:1])+b.title[1:]+"."))
		if i > 0 && b.needsResetAfter(behaviours[i-1]) {
			text.WriteString("reset\n")
		}
		text.WriteString(b.script)
	}
	return text.String()
}

func (b *behaviour) needsResetAfter(previous *behaviour) bool {
	return !previous.leavesNoState || b.Shielded
}

// describe gives a behaviour its topic, its title and its script.
func (g *generator) describe(b *behaviour) *behaviour {
	result := g.service.Run(g.ctx, b.Case, trace.Terms)
	if result.Err != nil { // only if ctx has ended
		b.title = "nothing"
		return b
	}
	script := cases.Script{Services: []*cases.Service{g.service}, After: map[int][]string{}, NoOrigins: true}
	var shown effects
	for i, outcome := range result.Rounds {
		seen := effectsOf(outcome, b.statements)
		matters := i == len(result.Rounds)-1 || len(seen.ran) > 0
		if matters && b.Rounds[i].Parallel <= 1 {
			if script.After[i] = seen.expectations(); len(seen.ran) > 0 || shown.Outcome == nil {
				shown = seen
			}
		}
		script.NoOrigins = script.NoOrigins && !slices.ContainsFunc(outcome.Traces, cases.TriesOrigin)
	}
	b.topic, b.title = shown.title(b.Case, g.mostlyTLS)
	b.script = script.Of(b.Case)
	onlyOneRequest := strings.Count(b.script, "\n") == 1+len(script.After[0])
	b.leavesNoState = script.NoOrigins && onlyOneRequest && len(g.service.Program.RateCounters) == 0
	return b
}
