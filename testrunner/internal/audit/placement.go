package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// placementMatters checks that the answer depends neither on the node nor on a declared shield.
func placementMatters(t *trial) []fault {
	if t.c.Last().POP != "" || t.c.Last().Node != "" {
		return nil
	}
	return append(shieldMatters(t), nodeMatters(t)...)
}

// nodeMatters compares a hit on the delivery node with one on the fetch node.
func nodeMatters(t *trial) []fault {
	if !t.isOrdinaryGet() || !t.Cached() {
		return nil
	}
	near, far := t.with(cases.Again), t.with(func(c *cases.Case) { c.Repeat().Node = "2" })
	if near == nil || far == nil {
		return nil
	}
	return differences(near, far, "on a node that has to ask another", func(f *fault) {
		f.help = "what vcl_hit writes to req stays on the fetch node: work it out in vcl_deliver"
	})
}

// shieldMatters compares a request that goes through the shield with one that arrives at the shield's own POP.
func shieldMatters(t *trial) (faults []fault) {
	enter := slices.IndexFunc(t.Trace.Events, func(e trace.Event) bool { return e.Kind == trace.ShieldEnter })
	if enter < 0 {
		return nil
	}
	pop := t.Trace.Events[enter+1].POP
	if !t.Trace.Events[enter+1].Shield || t.Trace.Events[enter+1].Kind != trace.Enter {
		return []fault{refusedByShield(t, enter)}
	}
	// The shield sees the edge as its client, which shows only if the real one is somewhere else.
	abroad := func(c *cases.Case) {
		if t.facts.readsGeo && len(c.Overrides) == 0 {
			c.SetOverride(cases.Override{Variable: "client.geo.country_code", Value: "NZ"})
		}
	}
	tagged := cases.AnswerHeader("Surrogate-Key", "page")
	for _, edits := range [][]cases.Edit{{abroad}, {tagged}} {
		through := t.with(edits...)
		direct := t.with(append(edits, func(c *cases.Case) { c.Last().POP = pop })...)
		if through == nil || direct == nil {
			continue
		}
		faults = append(faults, differences(direct, through, "through the shield", func(f *fault) {
			f.help = "the shield runs the VCL too: do this only at the edge, if (fastly.ff.visits_this_service == 0)"
		})...)
	}
	return faults
}

func refusedByShield(t *trial, enter int) fault {
	events := t.Events()
	cause := t.spanOfSub(builtin.Recv)
	if statements := events.SliceOf("bereq.http.Host", enter, false).Statements(); len(statements) > 0 {
		cause = statements[0].Span()
	}
	return fault{
		cause: cause, label: "the shield finds the service by this", proof: t.c,
		message: "the shield refuses the request, for its Host is none of the service's domains",
		help:    "set bereq.http.Host in vcl_miss and vcl_pass, if (req.backend.is_origin)",
		expect:  cases.Expect("flow", "~", `\[ recv`),
	}
}

// differences returns a fault for the first thing that VCL made otherwise in one placement than in the usual one.
func differences(usual, other *trial, where string, advise func(*fault)) []fault {
	for _, change := range cases.Changes(usual.Outcome, other.Outcome) {
		s := change.Before.Subject
		if s.Aspect == cases.Log || s.Aspect == cases.Reason || isFastlyHeader(s.Header) || s.Fetch > 0 {
			continue
		}
		slice := usual.SliceOf(s, true)
		slice.Add(other.SliceOf(s, true))
		if s.Aspect == cases.Status || s.Aspect == cases.OriginRequests || s.Aspect == cases.TTL {
			slice.Add(other.firstDivergence(usual))
		}
		// Code that asks where it runs means to differ.
		asksAboutNode := slice.Reads("server.", "fastly_info.", "obj.hits", "beresp.backend.", "req.backend", "time.")
		headerByShield := s.Header != "" && slice.Reads("fastly.ff.", "req.http.Fastly-FF")
		cause := cmp.Or(other.doneAtShield(slice), other.cause(s), usual.cause(s))
		if cause.File == nil || asksAboutNode || headerByShield || cases.ByChance(slice) || slice.Calls("random") {
			continue
		}
		f := fault{
			cause: cause, proof: other.c, expect: change.Expectation(),
			message: s.String() + " is " + quoted(change.After) + " " + where +
				", and otherwise " + quoted(change.Before),
			deliberate: s.Aspect == cases.ResponseHeader && !clientsActOn(s.Header),
		}
		advise(&f)
		return []fault{f}
	}
	return nil
}

func isFastlyHeader(header string) bool {
	return cases.DescribesRoute(header) || strings.HasPrefix(strings.ToLower(header), "fastly-") ||
		isAnyOf(header, "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Server")
}

// firstDivergence returns what went into the first of the user's conditions that came
// out a way that it never did in the usual placement.
func (t *trial) firstDivergence(usual *trial) lineage.Slice {
	type turn struct {
		at  source.Span
		arm int
	}
	known := map[turn]bool{}
	for _, e := range usual.Trace.Events {
		if e.Kind == trace.Condition {
			known[turn{e.Span, e.Arm}] = true
		}
	}
	for i, e := range t.Trace.Events {
		if e.Kind != trace.Condition || known[turn{e.Span, e.Arm}] || !lineage.ByUser(e.Term.Node) {
			continue
		}
		if slice := t.Events().SliceAt(i, false); !slice.Reads("fastly.ff.", "req.http.Fastly-FF", "req.backend.is_") {
			return slice
		}
	}
	return lineage.Slice{}
}

// doneAtShield returns the place of the statement of a slice that ran last at the shield, or a zero span.
func (t *trial) doneAtShield(slice lineage.Slice) source.Span {
	at := t.LastEvent(func(e *trace.Event) bool {
		return e.Shield && e.Kind == trace.Statement && e.Term != nil && slices.Contains(slice.Terms, e.Term)
	})
	if at < 0 {
		return source.Span{}
	}
	return headingAt(t, at)
}
