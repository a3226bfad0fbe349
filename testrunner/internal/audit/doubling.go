package audit

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
)

// doubledEntry checks that VCL does not add to a list what is already there by its own or Fastly's doing.
func doubledEntry(t *trial) (faults []fault) {
	subjects := []cases.Subject{
		fetchHeader("X-Forwarded-For"), fetchHeader("X-Forwarded-Host"), responseHeader("Vary"),
		responseHeader("Cache-Control"),
	}
	for _, s := range subjects {
		if entry := repeated(cases.Directives.Split(t.Fact(s).Value)); entry != "" {
			faults = append(faults, t.doubled(s, entry, receiver(s)+" "+quoted(t.Fact(s)))...)
		}
	}
	var cookies []string
	for _, f := range t.Response.Header {
		if isAnyOf(f.Name.String(), "Set-Cookie") {
			cookies = append(cookies, f.Value)
		}
	}
	if cookie := repeated(cookies); cookie != "" {
		faults = append(faults, t.doubled(responseHeader("Set-Cookie"), cookie,
			"the client gets the cookie "+explain.Show(cookie)+" twice")...)
	}
	return append(faults, t.doubledKey()...)
}

func repeated(entries []string) string {
	for i, entry := range entries {
		if slices.Contains(entries[:i], entry) {
			return entry
		}
	}
	return ""
}

func (t *trial) doubled(s cases.Subject, entry, message string) []fault {
	given, _ := t.c.With(func(c *cases.Case) { c.Last().URL.Host, c.Last().IP = "", cases.Plain().Last().IP }).Text()
	cause := t.cause(s)
	if cause.File == nil || containsAnyFold(given, strings.ToLower(entry)) { // then the case has brought one of the two
		return nil
	}
	literal := cases.Literally(entry)
	return []fault{{
		cause: cause, label: "this adds it again", message: message, proof: t.c,
		help: "add it only where it is missing: Fastly adds the client to X-Forwarded-For, and a shield " +
			"runs the VCL again",
		expect: cases.Expect(s.String(), "!~", literal+".*"+literal),
	}}
}

// doubledKey finds a surrogate key that is added at the shield and again at the edge.
func (t *trial) doubledKey() []fault {
	keys := cases.Subject{Aspect: cases.SurrogateKeys}
	if !t.Cached() || len(t.Traces) > 1 {
		return nil
	}
	key, cause := repeated(t.Stored().SurrogateKeys), t.cause(keys)
	given, _ := t.c.With(func(c *cases.Case) { c.Last().URL = cases.Plain().Last().URL }).Text()
	shielded := t.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.ShieldEnter }) >= 0
	if key == "" || cause.File == nil || !shielded || strings.Contains(given, "Surrogate-Key: "+key) {
		return nil
	}
	literal := cases.Literally(key)
	return []fault{{
		cause: cause, label: "this runs at the shield, and again at the edge", proof: t.c,
		message: "the surrogate key " + explain.Show(key) + " is added twice, and Fastly ignores what passes 16 KB",
		help:    "add it only if (req.backend.is_origin)",
		expect:  cases.Expect("vcl_fetch:beresp.http.Surrogate-Key", "!~", literal+" .*"+literal),
	}}
}
