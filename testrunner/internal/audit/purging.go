package audit

import (
	"bytes"
	"cmp"
	"net/http"
	"strconv"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// maxPurgers bounds the ways of getting a purge past the service that are remembered.
const maxPurgers = 3

func isPurged(o *cases.Outcome) bool {
	return o.Trace.Request.Method == "PURGE" && o.Response.Status == http.StatusOK && len(o.Fetches) == 0 &&
		bytes.HasPrefix(o.Response.Body, []byte(`{"status":"ok"`))
}

// purgeMisses checks that a purge evicts what a request cached, unless code that names purges refuses it.
func purgeMisses(t *trial) []fault {
	if !t.isOrdinaryGet() || !t.Cached() || len(t.c.Overrides) > 0 { // which would hold for whoever purges too
		return nil
	}
	if again := t.with(cases.Again); again == nil || !again.Hit() {
		return nil
	}
	return append(purgeAllMisses(t), urlPurgeMisses(t)...)
}

func purgeAllMisses(t *trial) []fault {
	after := t.with(func(c *cases.Case) { c.Repeat().PurgeAll = true })
	if after == nil || !after.Hit() || t.service.Program.Generated {
		return nil
	}
	return []fault{{
		cause: t.spanOfSub(builtin.Hash), label: "the key lacks req.vcl.generation", key: "all",
		message: "purge-all evicts nothing", help: "add the line #FASTLY hash to vcl_hash, before its return",
		proof: after.c, expect: expectFetch(),
	}}
}

func urlPurgeMisses(t *trial) []fault {
	plain := cases.Plain().With(func(c *cases.Case) { search.Purge(c.Last()) })
	for _, purger := range append([]*cases.Case{plain}, t.purges...) {
		purging := search.WithData(t.c, purger).With(func(c *cases.Case) {
			round := c.Repeat()
			round.Method, round.Body = "PURGE", nil
			round.IP, round.Header = purger.Last().IP, purger.Last().Header.Clone()
			cases.SetHeader(&round.Header, "Fastly-Key", cases.PurgeToken)
		})
		purge := t.try(purging)
		if purge == nil {
			return nil
		}
		after := t.try(search.Sequence(purging, t.c))
		switch {
		case after == nil || !after.Hit():
			return nil
		case isPurged(purge.Outcome):
			return []fault{purgeOfOtherKey(t, purge, after)}
		case purge.Exit(builtin.Recv) < 0 ||
			!anyMentions(conditions(purge.Events().SliceAt(purge.Exit(builtin.Recv), true)), namesPurges):
			return []fault{refusedPurge(purge, after)}
		}
	}
	return nil
}

func namesPurges(n check.Node) bool {
	value, _ := lineage.Constant(n)
	return containsAnyFold(value, "fastlypurge") || reads("req.is_purge")(n)
}

func refusedPurge(purge, after *trial) fault {
	f := fault{
		cause: purge.endOf(builtin.Recv), label: "the purge ends here", proof: after.c, expect: expectFetch(),
		message: "a purge is answered with " + strconv.Itoa(purge.Response.Status) + ", and evicts nothing",
		help: `let purges through, with req.method != "FASTLYPURGE" in the condition; ` +
			"Fastly-Purge-Requires-Auth guards them",
	}
	if len(purge.Fetches) > 0 {
		f.message = "a purge is passed to the origin, and evicts nothing"
	}
	return f
}

// purgeOfOtherKey explains a purge that went through, and looked under another key than the request did.
func purgeOfOtherKey(t, purge, after *trial) fault {
	f := fault{
		cause:   cmp.Or(firstKeyDifference(t, purge), t.spanOfSub(builtin.Hash)),
		label:   "a purge gets another value here",
		message: "a purge has another cache key than the request, and evicts nothing",
		help: "build the key of a purge just as that of a GET; put what clients differ in under Vary, " +
			"since a purge takes all variants",
		proof: after.c, expect: expectFetch(),
	}
	// A key that holds something of the client's is known to need purging by surrogate key.
	alike := t.with(func(c *cases.Case) {
		round := c.Repeat()
		round.Method = "PURGE"
		cases.SetHeader(&round.Header, "Fastly-Key", cases.PurgeToken)
		c.Rounds = append(c.Rounds, t.c.With().Rounds...)
	})
	hasMoreThanURL := len(t.c.Last().Header) > 0 || t.c.Last().IP.IsValid()
	if hasMoreThanURL && alike != nil && !alike.Hit() {
		f.deliberate, f.key = true, "variant"
		f.message = "a purge of the URL misses the objects that have more in their cache key"
		f.help = "purge these by surrogate key, or name the header in Vary in place of adding it to req.hash"
	}
	return f
}

// firstKeyDifference returns the user's statement behind the first part of the key that differs.
func firstKeyDifference(a, b *trial) source.Span {
	parts := func(t *trial) (events []int) {
		for i, e := range t.Trace.Events {
			if e.Kind == trace.Write && e.Name == "req.hash" && !e.Shield {
				events = append(events, i)
			}
		}
		return events
	}
	value := func(t *trial, event int) string {
		return t.Events().Assigned(lineage.Source{Kind: lineage.Written, Event: event}).Value
	}
	theirs := parts(b)
	for n, event := range parts(a) {
		if n < len(theirs) && value(a, event) == value(b, theirs[n]) {
			continue
		}
		if statements := a.Events().SliceAt(event, false).Statements(); len(statements) > 0 {
			return search.Heading(statements[0])
		}
	}
	return source.Span{}
}
