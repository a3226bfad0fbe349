// Package audit holds a service against properties that every service should have.
//
// A property is about outcomes, such as "a purge evicts what a request cached",
// so it covers mistakes that nobody has listed. Each is a function of one case.
// It may run experiments, which are variations of that case, and it returns the
// faults that it sees. The search supplies the cases. The case of each fault is
// then shrunk for as long as the property still finds the same fault in it.
//
// To add a property, write its function, list it in [properties], give its rule
// a text in package lint, and add a service that has the fault to testdata.
package audit

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// A property is something that must hold.
type property struct {
	rule  string
	check func(*trial) []fault
	// experiments says that it runs cases of its own. It is then given only the
	// single requests that did something new, and not every case of the search.
	experiments bool
}

func properties() []property {
	return []property{
		{"cache-poisoning", unkeyedInput, true},
		{"missing-vary", missingVary, true},
		{"restart-hits-cache", restartHitsCache, false},
		{"shared-response", sharedResponse, true},
		{"error-cached-long", errorCachedLong, true},
		{"purge-misses", purgeMisses, true},
		{"null-sent", nullSent, false},
		{"internal-status-sent", internalStatusSent, false},
		{"doubled-entry", doubledEntry, false},
		{"broken-url", brokenURL, false},
		{"broken-redirect", brokenRedirect, true},
		{"broken-esi", brokenESI, true},
		{"outage-unhandled", outageUnhandled, true},
		{"placement-matters", placementMatters, true},
		{"forged-header", forgedHeader, true},
		{"check-fails-open", checkFailsOpen, true},
		{"restart-rereads", restartRereads, false},
		{"limit-reached", limitReached, false},
		{"limit-reached", limitReachedByLargeInput, true},
		{"limit-reached", rangeRefused, true},
	}
}

// Rules returns the names under which an audit reports.
func Rules() (names []string) {
	for _, p := range properties() {
		names = append(names, p.rule)
	}
	return slices.Compact(names)
}

// A fault is a breach of a property.
type fault struct {
	// deliberate says that the owner may well mean it, so that it is only a note.
	deliberate bool
	// cause is the VCL to change, and label is shown beneath it.
	cause source.Span
	label string
	// key is the same for faults that have one cause. If it is empty, the cause's place is.
	key           string
	message, help string
	related       []diag.Related
	// proof shows the fault in its last round, after which expect fails until it is fixed.
	proof  *cases.Case
	expect string
}

// keyOf returns a text that is the same for two faults if they are one.
func (p property) keyOf(f fault) string { return p.rule + " " + cmp.Or(f.key, f.cause.String()) }

type auditor struct {
	ctx     context.Context
	service *cases.Service
	facts   codeFacts
	// purges are the rounds by which the search got a purge through, each with the data that it needed.
	purges []*cases.Case
	// least holds the smallest case that has shown each fault.
	least map[string]*suspect
	order []*suspect
}

// A suspect is a fault, with the property that found it and the case that it was found in.
type suspect struct {
	property
	fault
	*cases.Case
}

// Run returns the faults of a service. Fails reports whether a script fails at an expectation.
func Run(
	ctx context.Context, service *cases.Service, o search.Options, fails func(script string) bool,
) ([]Finding, error) {
	a := &auditor{ctx: ctx, service: service, facts: readCode(service.Program), least: map[string]*suspect{}}
	o.Adapt = func(c *cases.Case) []*cases.Case {
		if isFarFetched(c) {
			return nil
		}
		return []*cases.Case{c}
	}
	o.Judge = func(c *cases.Case, results []*cases.Result) func() {
		suspects := a.examine(&trial{a, c, results[0].Last()}, false)
		purged := len(c.Rounds) == 1 && isPurged(results[0].Last())
		return func() {
			if a.keep(suspects); purged && len(a.purges) < maxPurgers {
				a.purges = append(a.purges, c)
			}
		}
	}
	found, err := search.Run(ctx, o, service)
	if err != nil {
		return nil, err
	}
	single := slices.DeleteFunc(found.Kept, func(c *cases.Case) bool {
		return !c.IsOneRequest()
	})
	for _, suspects := range search.Map(single, func(c *cases.Case) []*suspect { return a.examine(a.try(c), true) }) {
		a.keep(suspects)
	}
	findings := search.Map(a.order, func(s *suspect) Finding { return a.report(a.shrink(s)) })
	proven := search.Map(findings, func(f Finding) bool { return fails(f.Proof) })
	var all []Finding
	for i, f := range findings {
		if proven[i] {
			all = append(all, f)
		}
	}
	return oneForEachCause(all), ctx.Err()
}

// isFarFetched reports whether a case would bring findings about what does not happen: it
// supposes a shield, sends a fragment, or uses a header by which Fastly's own code talks to itself.
func isFarFetched(c *cases.Case) bool {
	round := c.Last()
	isInternal := func(f message.Field) bool {
		return containsAnyFold(f.Name.String()+" "+f.Value,
			"fastly-restart-on-error", "fastly-vary-string", "fastly-temp-xff", "x-timer")
	}
	return c.Shielded || strings.Contains(round.URL.Path, "#") || slices.ContainsFunc(round.Header, isInternal) ||
		slices.ContainsFunc(round.Answers, func(r mock.Rule) bool { return slices.ContainsFunc(r.Header, isInternal) })
}

func (a *auditor) examine(t *trial, experiments bool) (suspects []*suspect) {
	for _, p := range properties() {
		if t == nil || p.experiments != experiments {
			continue
		}
		for _, f := range p.check(t) {
			f.key = p.keyOf(f)
			suspects = append(suspects, &suspect{p, f, t.c})
		}
	}
	return suspects
}

func (a *auditor) keep(suspects []*suspect) {
	for _, s := range suspects {
		switch known := a.least[s.key]; {
		case known == nil:
			a.least[s.key], a.order = s, append(a.order, s)
		case known.deliberate && !s.deliberate, known.deliberate == s.deliberate && s.Size() < known.Size():
			*known = *s
		}
	}
}

func (a *auditor) shrink(s *suspect) *suspect {
	least := *s
	search.Shrink(s.Case, func(c *cases.Case) bool {
		t := a.try(c)
		if t == nil {
			return false
		}
		for _, f := range s.check(t) {
			if s.keyOf(f) == s.key && f.deliberate == s.deliberate {
				least.fault = f
				return true
			}
		}
		return false
	})
	return &least
}
