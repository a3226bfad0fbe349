package generate

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// A topic is what the tests of one script have in common.
type topic uint8

const (
	redirects topic = iota
	refusals
	synthetics
	purging
	originTrouble
	passes
	caching
	routing
	headers
	logging
	numTopics
)

func (t topic) name() string {
	return [...]string{
		"redirects", "refusals", "synthetic-responses", "purging", "origin-failures",
		"passing", "caching", "routing", "headers", "logging",
	}[t]
}

// title says what a behaviour is, such as "redirects /old to /new", and under which topic it goes.
func (e effects) title(c *cases.Case, mostlyTLS bool) (topic, string) {
	t, does := e.action(c.Last(), requestWords(*c.Last(), mostlyTLS))
	fails := func(r mock.Rule) bool { return r.Fail != "" || r.Status >= http.StatusInternalServerError }
	switch round := c.Last(); {
	case e.Trace.Request.Method == "PURGE":
		t = purging
	case slices.ContainsFunc(round.Answers, fails) || len(round.Down) > 0:
		t = originTrouble
	}
	return t, does + c.Circumstances()
}

// requestWords leaves out GET, and the scheme that most tests use.
func requestWords(round cases.Round, mostlyTLS bool) string {
	scheme := ""
	if mostlyTLS && round.URL.Host == cases.Host {
		if !round.URL.TLS {
			scheme = " over HTTP"
		}
		round.URL.TLS = false
	}
	return strings.TrimPrefix(round.Name(), "GET ") + scheme + round.Details()
}

func (e effects) action(round *cases.Round, request string) (topic, string) {
	status := strconv.Itoa(e.Response.Status)
	backend, routes := e.fact(cases.BackendName)
	url, rewrites := e.fact(cases.FetchURL)
	ttl, setsTTL := e.fact(cases.TTL)
	_, setsStatus := e.fact(cases.Status)
	_, logs := e.fact(cases.Log)
	retries, decidesTTL := routes || e.exits(builtin.ReturnRestart), setsTTL || e.endsFetch()
	switch {
	case e.redirects():
		return redirects, "redirects " + request + " to " + explain.Clip(e.Fact(location()).Value)
	case e.Trace.Restarts > 0 && len(e.Fetches) > 1 && routes:
		return routing, "tries " + request + " on " + e.backends() + ", and answers " + status
	case e.synthetic() && e.Response.Status/100 == 4:
		return refusals, "refuses " + request + " with " + status
	case e.synthetic() || setsStatus:
		return synthetics, "answers " + request + " with " + status
	case e.Trace.State().Base() == builtin.CacheHitStale:
		return caching, "serves " + request + " stale"
	case e.Trace.Restarts > 0 && backend.Set && retries:
		return routing, "tries " + request + " again, last on " + backend.Value
	case e.Passed() && e.exits(builtin.ReturnPass):
		return passes, "passes " + request
	case e.Hit():
		return caching, "serves " + request + " from the cache"
	case rewrites && url.Value != round.URL.Path:
		return routing, "fetches " + request + " as " + explain.Clip(url.Value)
	case routes:
		return routing, "sends " + request + " to " + backend.Value
	case ttl.Set && decidesTTL:
		return caching, "caches " + request + " for " + ttl.Value
	case !ttl.Set && e.endsFetch():
		return caching, "does not cache " + request
	}
	if words := e.headerWords(); words != "" {
		return headers, words + " for " + request
	} else if logs {
		return logging, "logs " + request
	} else if len(e.written) > 0 {
		return headers, "sets " + cases.Enumerate(e.written) + " for " + request
	} else if ttl.Set {
		return caching, "caches " + request + " for " + ttl.Value
	}
	return routing, "answers " + request + " with " + status
}

func (e effects) backends() string {
	var names []string
	for _, fetch := range e.Fetches {
		names = append(names, fetch.Backend)
	}
	return cases.Enumerate(slices.Compact(names))
}

// headerWords names the first few headers that the statements set or removed.
func (e effects) headerWords() string {
	const few = 3
	var set, removed, clauses []string
	for _, fact := range e.facts {
		if name := fact.Subject.Header; name != "" && fact.Set && !slices.Contains(set, name) {
			set = append(set, name)
		} else if name != "" && !fact.Set {
			removed = append(removed, name)
		}
	}
	if last := len(e.facts) - 1; len(set) == 1 && len(e.byChance) == 0 && e.facts[last].Subject.Header == set[0] {
		if value := e.facts[last].Shown(); len(value) <= 40 {
			set[0] += " to " + value
		}
	}
	for verb, names := range [][]string{set, removed} {
		if len(names) > few {
			names = append(names[:few:few], "more")
		}
		if len(names) > 0 {
			clauses = append(clauses, [...]string{"sets ", "removes "}[verb]+cases.Enumerate(names))
		}
	}
	return strings.Join(clauses, ", and ")
}
