package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var hitpassInDeliver = &Rule{
	Name:     "hitpass-in-deliver",
	Severity: diag.Warning,
	Summary:  "vcl_deliver or vcl_log tests for HITPASS, which it never sees",
	Doc: `fastly_info.state is HITPASS only in vcl_pass, when a hit-for-pass marker led there.
By vcl_deliver it has become PASS. Test for that instead:

    if (fastly_info.state ~ "^PASS") {
      set resp.http.X-Passed = "1";
    }

HITPASS as one choice among other states is not reported.`,
	run: func(p *pass) {
		final := scopeOf(builtin.Deliver, builtin.Log)
		reads := p.Lvalue("fastly_info.state").Uses()
		// A chain of "else if" is one choice, as a switch is.
		choices := map[*flow.Condition]int{}
		for read := range userAccesses(reads, final) {
			if read.Condition != nil {
				choices[read.Condition.Chain()]++
			}
		}
		for read := range userAccesses(reads, final) {
			if read.In(builtin.Pass) || read.Condition != nil && choices[read.Condition.Chain()] > 1 {
				continue
			}
			if test := hitpassTest(read); test != nil {
				p.reportf(test.Span(), "the state is never HITPASS in %s", read.Scope()&final).
					note("a request that met a hit-for-pass marker ends as PASS").
					helpf(`test fastly_info.state ~ "^PASS"`)
			}
		}
	},
}

// hitpassTest returns the literal by which a step asks for HITPASS and nothing else.
func hitpassTest(read *flow.Access) check.Expr {
	if slices.ContainsFunc(read.Reads, func(other *flow.Access) bool {
		return other != read && other.Lvalue == read.Lvalue
	}) {
		return nil
	}
	for expr := range inside[check.Expr](read.Step) {
		var subject, against check.Expr
		switch n := expr.(type) {
		case *check.Compare:
			subject, against = n.X, n.Y
		case *check.Match:
			subject, against = n.X, n.Against
		case *check.FuncCall:
			if n.Func.Name == "std.prefixof" || n.Func.Name == "std.strstr" {
				subject, against = n.Args[0], n.Args[1]
			}
		}
		text, _ := literal(against)
		namesHitPass := strings.Contains(strings.ToUpper(text), string(builtin.CacheHitPass))
		if subject == read.Expr && namesHitPass && !matchesFinalState(against) {
			return against
		}
	}
	return nil
}

func matchesFinalState(pattern check.Expr) bool {
	for _, state := range [...]builtin.CacheState{
		builtin.CacheHit, builtin.CacheMiss, builtin.CachePass,
		builtin.CacheHitStale, builtin.CacheHitSynth, builtin.CacheError,
		builtin.CacheHit.Clustered(), builtin.CacheMiss.Clustered(), builtin.CachePass.Clustered(),
	} {
		if matches, _ := flow.Matches(pattern, string(state)); matches {
			return true
		}
	}
	return false
}
