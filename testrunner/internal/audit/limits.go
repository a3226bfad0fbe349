package audit

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// limitReached checks that a request does not run out of restarts, workspace or headers.
func limitReached(t *trial) []fault {
	at := t.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Limit })
	if at < 0 || t.Response.Status != http.StatusServiceUnavailable || t.facts.incomplete {
		return nil
	}
	limit := &t.Trace.Events[at]
	if limit.Name == "restarts" {
		restart := t.LastEvent(func(e *trace.Event) bool {
			exit, _ := cases.StatementAt(e).(*check.Exit)
			return exit != nil && exit.Action == builtin.ReturnRestart
		})
		if restart < 0 {
			return nil
		}
		// While the origin fails, the client gets a 503 either way.
		failing := t.LastEvent(isFailedFetch) >= 0 || len(t.c.Last().Down) > 0
		return []fault{{
			cause: t.Trace.Events[restart].Span, label: "this runs every time",
			message: "the request restarts until Fastly gives up and answers 503",
			help:    "add req.restarts < 1 to the condition", deliberate: failing || len(t.c.Last().Header) > 0,
			proof: t.c, expect: cases.Expect("req.restarts", "<", strconv.Itoa(builtin.MaxRestarts)),
		}}
	}
	if limit.Span.File == nil || limit.Span.File.Builtin {
		return nil
	}
	return []fault{{
		cause: limit.Span, label: limit.Value, key: limit.Name,
		message: "a request that Fastly accepts runs out of " + limit.Name + ", and gets a 503",
		help: "keep long values in local variables: each write to a request header takes room until " +
			"the request ends",
		proof: t.c, expect: cases.Expect("resp.status", "!=", "503"),
	}}
}

func isFailedFetch(e *trace.Event) bool {
	if e.Kind != trace.Origin {
		return false
	}
	return e.Exchange.Err != nil || e.Exchange.Response.Status >= http.StatusInternalServerError
}

// limitReachedByLargeInput makes the URL and the cookies as long as real ones get, and
// gives each pattern a text that makes it backtrack.
func limitReachedByLargeInput(t *trial) (faults []fault) {
	const longURL, longCookies = 4000, 8000
	if t.Response.Status >= http.StatusInternalServerError || t.c.Last().Method == "PURGE" {
		return nil
	}
	if t.isOrdinaryGet() {
		large := t.with(func(c *cases.Case) {
			round := c.Last()
			path, query := cases.SplitURL(round.URL.Path)
			cookies, _ := cases.Header(round.Header, "Cookie")
			round.URL.Path = cases.JoinURL(path, cases.Query.With(query, "q", strings.Repeat("a", longURL)))
			cases.SetHeader(&round.Header, "Cookie", cases.Cookies.With(cookies, "c", strings.Repeat("a", longCookies)))
		})
		if large != nil {
			faults = limitReached(large)
		}
	}
	return append(faults, runawayPatterns(t)...)
}

// rangeRefused checks that a range which HTTP allows does not meet a limit of segmented caching.
func rangeRefused(t *trial) []fault {
	enabled := func(e *trace.Event) bool { return e.Kind == trace.Write && e.Name == "req.enable_segmented_caching" }
	if t.LastEvent(enabled) < 0 {
		return nil
	}
	tail := t.forge("Range", "bytes=-1")
	if tail == nil || tail.Response.Status != http.StatusNotImplemented || tail.LastEvent(enabled) < 0 {
		return nil
	}
	return []fault{{
		cause: headingAt(tail, tail.LastEvent(enabled)), label: "segmented caching takes one range, with a start",
		message: "a request for the last bytes of a file, as readers of ZIP and video files make, gets a 501",
		help:    `turn it off again if (req.http.Range && req.http.Range !~ "^bytes=[0-9]+-[0-9]*$")`,
		proof:   tail.c, expect: cases.Expect("resp.status", "!=", "501"),
		deliberate: true, // Fastly documents the limit, and many services have no such clients
	}}
}

func runawayPatterns(t *trial) (faults []fault) {
	var visit func(*trace.Event, *trace.Term)
	visit = func(e *trace.Event, term *trace.Term) {
		for _, part := range term.Parts {
			visit(e, part)
		}
		match, ok := term.Node.(*check.Match)
		if !ok || len(term.Parts) != 1 || !lineage.ByUser(match) {
			return
		}
		pattern, literal := match.Against.(*check.RegexLit)
		ref, _ := lineage.RefOf(match.X)
		if !literal || t.facts.runaways[pattern] == "" || t.Events().Source(ref, term.Event).Kind != lineage.Client {
			return
		}
		text := t.facts.runaways[pattern]
		attack := t.with(func(c *cases.Case) {
			if header, isHeader := ref.Header(); isHeader {
				cases.SetHeader(&c.Last().Header, header, text)
			} else {
				c.Last().URL.Path = "/" + strings.TrimPrefix(text, "/")
			}
		})
		if attack != nil {
			faults = append(faults, fault{
				cause: pattern.Span(), label: "a repeat inside a repeat can split a text in too many ways",
				message: "this pattern gives up on " + explain.Clip(text) + ", and counts as no match",
				help:    "make the inner repeat possessive, as in (\\w++-?)+, or take one of the repeats out",
				proof:   attack.c, expect: cases.Expect(e.State.Sub()+":fastly.error", "unset"),
			})
		}
	}
	for i := 0; i < len(t.Trace.Events) && len(t.facts.runaways) > 0; i++ {
		if e := &t.Trace.Events[i]; e.Kind == trace.Condition && !e.Shield {
			visit(e, e.Term)
		}
	}
	return faults
}

// runawayText returns a short text on which a pattern backtracks beyond all bounds, or "".
func runawayText(literal *check.RegexLit) string {
	const repeats = 48
	re, err := literal.Pattern.Compile()
	if source := literal.Pattern.String(); err != nil || !containsAnyFold(source, ")+", ")*", "){") {
		return ""
	}
	for _, example := range literal.Pattern.Examples(3) {
		for end := len(example); end > max(len(example)-8, 0); end-- {
			text := example[:end] + strings.Repeat(example[end-1:end], repeats) + "!"
			if _, err := re.Matches(text); err != nil {
				return text
			}
		}
	}
	return ""
}
