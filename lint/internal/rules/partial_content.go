package rules

import (
	"net/http"
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var partialContent = &Rule{
	Name:     "partial-content",
	Severity: diag.Warning,
	Summary:  "code overlooks that segmented caching, or a Range, brings a 206",
	Doc: `With segmented caching, Fastly fetches a file in blocks, and vcl_fetch sees each as a
206. Code for "beresp.status == 200" then never runs, so the blocks miss their TTL
and surrogate keys, and code for "!= 200" takes them for failures. Name both:

    if (http_status_matches(beresp.status, "200,206")) {
      set beresp.ttl = 1d;
    }

Segmented caching does not work with ESI or compression, nor without the Range
header that it sends. It is a note if one pattern turns segmented caching on and
another guards the code, since they may match different requests.

Without segmented caching, a 206 that is made cacheable after vcl_miss has sent the
client's Range is reported: one client's part is stored as the whole.`,
	run: func(p *pass) {
		fetches := statusPaths{pass: p, state: builtin.Fetch, variable: "beresp.status"}
		segmented := p.Lvalue("req.enable_segmented_caching")
		enabled := first(userAccesses(segmented.Writes, builtin.Recv.Scope()), switchesOn)
		if enabled == nil {
			reportCachedRange(p, &fetches)
			return
		}
		report := func(s *flow.Step, at source.Span, message, help string) {
			if tested(p.Guards(s), func(lvalue *flow.Lvalue) bool {
				return lvalue.Under("segmented_caching.", "req.enable_segmented_caching")
			}) {
				return
			}
			f := p.reportf(at, "%s", message).related(enabled.Span, "segmented caching is turned on here").
				helpf("%s", help)
			if exists(p.Enclosing(enabled.Step), nil) && (p.isNarrowed(s) || p.dependsOnContent(s)) &&
				!shareAPattern(p, enabled.Step, s) {
				f.harmless()
			}
		}
		reported, handlesPart := map[*flow.Condition]bool{}, fetches.singlesOutPart()
		for s := range p.StepsIn(builtin.Fetch.Scope()) {
			if s.Fastly || !s.In(builtin.Fetch) {
				continue
			}
			whole, part := fetches.of(http.StatusOK).Reach(s), fetches.of(http.StatusPartialContent).Reach(s)
			switch test := statusGuard(p, s, whole != part); {
			case part && transformsBody(s) && !exists(p.Enclosing(s), nil):
				report(s, s.Span, "segmented caching does not work with ESI or compression",
					"leave this out for the requests that are segmented")
			case test == nil || reported[test.Condition]:
			case whole && shapesCaching(s) && !handlesPart,
				part && givesUp(s) && fetches.of(http.StatusInternalServerError).Reach(s):
				reported[test.Condition] = true
				report(s, test.Span, "a block of segmented caching is a 206, which this test takes for no success",
					`test http_status_matches(beresp.status, "200,206")`)
			}
		}
		for write := range userAccesses(p.Lvalue("bereq.http.range").Writes, builtin.Miss.Scope()) {
			if write.Value == nil {
				report(write.Step, write.Span, "without its Range, a block of segmented caching brings the whole file",
					"keep Range for the requests that are segmented")
			}
		}
	},
}

// shareAPattern reports whether the conditions around two steps have patterns that one text matches.
func shareAPattern(p *pass, a, b *flow.Step) bool {
	patternsAround := func(s *flow.Step) (patterns []*check.RegexLit) {
		for guard := range p.Enclosing(s) {
			for _, test := range guard.Tests {
				if match, ok := test.Node.(*check.Match); ok && guard.Branch == flow.Then &&
					match.Negated == test.Negated {
					if lit, ok := match.Against.(*check.RegexLit); ok && len(patterns) < maxPatternsAround {
						patterns = append(patterns, lit)
					}
				}
			}
		}
		return patterns
	}
	others := patternsAround(b)
	return slices.ContainsFunc(patternsAround(a), func(lit *check.RegexLit) bool {
		return slices.ContainsFunc(lit.Pattern.Examples(maxPatternsAround), func(example string) bool {
			return slices.ContainsFunc(others, func(other *check.RegexLit) bool {
				matches, _ := flow.Matches(other, example)
				return matches
			})
		})
	})
}

const maxPatternsAround = 8

// switchesOn is true of a write to a BOOL of anything but false.
func switchesOn(write *flow.Access) bool {
	lit, ok := write.Value.(*check.BoolLit)
	return write.Value != nil && (!ok || lit.Value)
}

// statusGuard returns the nearest test before a step that tells a 206 from a 200, if one is wanted.
func statusGuard(p *pass, s *flow.Step, wanted bool) *flow.Step {
	if !wanted {
		return nil
	}
	for guard := range p.Guards(s) {
		for _, test := range guard.Tests {
			e := flow.Edge{Step: test, Holds: true}
			if e.Excludes("beresp.status", http.StatusOK) != e.Excludes("beresp.status", http.StatusPartialContent) {
				return test
			}
		}
	}
	return nil
}

// singlesOutPart reports whether the code has a branch of its own for a 206.
func (s *statusPaths) singlesOutPart() bool {
	return exists(userAccesses(s.Lvalue(s.variable).Reads, s.state.Scope()), func(read *flow.Access) bool {
		compare, _ := read.Node.(*check.Compare)
		status, _ := comparedWith(compare, s.variable)
		return status == http.StatusPartialContent
	})
}

func transformsBody(s *flow.Step) bool {
	_, esi := s.Node.(*check.ESI)
	return esi || s.Write != nil && s.Write.Lvalue.Under("beresp.do_esi", "beresp.gzip", "beresp.brotli") &&
		switchesOn(s.Write)
}

// shapesCaching reports whether a step sets how long a response is kept, or under which keys.
func shapesCaching(s *flow.Step) bool {
	return s.Write != nil &&
		(isCacheHeader(s.Write.Lvalue) ||
			s.Write.Lvalue.Under("beresp.ttl", "beresp.stale_", "beresp.grace", "beresp.http.surrogate-key"))
}

// givesUp reports whether a step of vcl_fetch keeps the response out of the cache.
func givesUp(s *flow.Step) bool {
	return s.Kind == flow.Exit && !s.Delivers() || forbidsCaching(s) || zeroesTTL(s)
}

func reportCachedRange(p *pass, fetches *statusPaths) {
	asked := p.Lvalue("req.http.range")
	sent := first(userAccesses(p.Lvalue("bereq.http.range").Writes, builtin.Miss.Scope()), func(w *flow.Access) bool {
		return w.Read(asked) != nil
	})
	if sent == nil || p.variesOn("range") ||
		exists(userAccesses(asked.Reads, scopeOf(builtin.Hash, builtin.Recv)), nil) {
		return
	}
	stored := fetches.delivery(forbidsCaching)
	for write := range userAccesses(p.Lvalue("beresp.cacheable").Writes, builtin.Fetch.Scope()) {
		if switchesOn(write) && fetches.of(http.StatusPartialContent).Reach(write.Step) &&
			stored(write.Step, http.StatusPartialContent) {
			p.reportf(write.Span,
				"this caches a 206, so the part that one client asked for is served as the whole file").
				related(sent.Span, "the client's Range is sent to the origin").
				helpf("leave Range out, and set req.enable_segmented_caching = true in vcl_recv")
		}
	}
}
