package audit

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// outgoing returns what leaves the edge for which wanted is true: parts of the
// response, and of the last request to an origin.
func (t *trial) outgoing(wanted func(value string) bool) (facts []cases.Fact) {
	add := func(s cases.Subject, value string) {
		if wanted(value) && !slices.ContainsFunc(facts, func(f cases.Fact) bool { return f.Subject.Is(s) }) {
			facts = append(facts, t.Fact(s))
		}
	}
	if last := len(t.Fetches) - 1; last >= 0 && len(t.Traces) == 1 {
		add(cases.Subject{Aspect: cases.FetchURL}, t.Fetches[last].URL)
		for _, f := range t.Fetches[last].Header {
			add(fetchHeader(f.Name.String()), f.Value)
		}
	}
	for _, f := range t.Response.Header {
		add(responseHeader(f.Name.String()), f.Value)
	}
	return facts
}

func receiver(s cases.Subject) string {
	switch s.Aspect {
	case cases.FetchURL:
		return "the origin is asked for"
	case cases.FetchHeader:
		return "the origin gets " + s.Header + ":"
	}
	return "the client gets " + s.Header + ":"
}

// nullSent checks that no value that is not set is sent as the text "(null)".
func nullSent(t *trial) (faults []fault) {
	const null = "(null)"
	for _, fact := range t.outgoing(func(value string) bool { return strings.Contains(value, null) }) {
		slice := t.SliceOf(fact.Subject, false)
		joined, missing := nullJoin(slice)
		if joined == nil || t.facts.incomplete || len(t.c.Items) > 0 || lacksData(t.SliceOf(fact.Subject, true)) {
			continue
		}
		if t.mayBeSetElsewhere(missing) {
			continue
		}
		name := missing.Node.Span().Text()
		faults = append(faults, fault{
			cause: missing.Node.Span(), label: "this is not set", key: joined.Span().String(),
			message: receiver(fact.Subject) + " " + quoted(fact),
			help:    "test it first, or write if(" + explain.Clip(name) + ", " + explain.Clip(name) + `, "")`,
			proof:   t.c, expect: cases.Expect(fact.Subject.String(), "!~", cases.Literally(null)),
			deliberate: fact.Subject.Header != "" && !isList(fact.Subject.Header) && !clientsActOn(fact.Subject.Header) &&
				!isAnyOf(fact.Subject.Header, "Host", "Authorization") || sentByEveryClient(missing.Node),
		})
	}
	return faults
}

// mayBeSetElsewhere reports whether a value that is missing here may well be there on Fastly.
func (t *trial) mayBeSetElsewhere(missing *trace.Term) bool {
	switch n := missing.Node.(type) {
	case *check.Variable:
		// That a group which took no part is not set, and not empty, is a guess.
		return n.Def.Approximation != "" || strings.HasPrefix(n.Def.Name, "re.group") &&
			t.Events().Match(missing) != nil
	case *check.LocalRef, *check.Header:
		// A snippet that is kept outside the files may set what nothing in them does.
		ref, _ := lineage.RefOf(n)
		header, isHeader := n.(*check.Header)
		return !t.service.Program.Service.Described && !t.facts.written[strings.ToLower(string(ref))] &&
			(!isHeader || header.Message == builtin.Req && header.Field == "" && !isOrdinary(header.Name))
	}
	return false
}

// sentByEveryClient reports whether a header is missing only from requests that were made by hand.
func sentByEveryClient(n check.Node) bool {
	header, ok := n.(*check.Header)
	return ok && header.Field == "" && isAnyOf(header.Name, "User-Agent", "Accept", "X-Forwarded-For", "Content-Type")
}

// nullJoin returns the user's concatenation that wrote "(null)", and its part that was not set.
func nullJoin(slice lineage.Slice) (joined check.Node, missing *trace.Term) {
	for _, term := range slice.Terms {
		if _, joins := term.Node.(*check.Concat); joins && strings.Contains(term.Value, "(null)") &&
			lineage.ByUser(term.Node) {
			if i := slices.IndexFunc(term.Parts, func(part *trace.Term) bool { return part.NotSet }); i >= 0 {
				return term.Node, term.Parts[i]
			}
		}
	}
	return nil, nil
}

// internalStatusSent checks that the status and the text of an error statement do not reach the client by accident.
func internalStatusSent(t *trial) []fault {
	events, status := t.Events(), t.Response.Status
	end := t.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Leave })
	raised := t.LastEvent(cases.Running[*check.Error])
	if raised < 0 || t.facts.incomplete || end < 0 {
		return nil
	}
	f := fault{cause: events[raised].Span, proof: t.c}
	sent := func(aspect cases.Aspect) bool {
		source := t.SliceOf(cases.Subject{Aspect: aspect}, false).Sources[0]
		return source.Kind == lineage.Raised && source.Event == raised
	}
	switch reason := t.Response.Reason; {
	case status >= 600 && sent(cases.Status):
		f.message, f.label = "the client gets the private status "+strconv.Itoa(status), "vcl_error does not change it"
		f.help = "in vcl_error: if (obj.status == " + strconv.Itoa(status) +
			") { set obj.status = ...; return(deliver); }"
		f.expect = cases.Expect("resp.status", "<", "600")
	case status < 600 && !sent(cases.Status) && sent(cases.Reason) && !reasonFitsStatus(reason, status):
		f.message = "the client gets the status line " + strconv.Itoa(status) + " " + explain.Clip(reason)
		f.label = "vcl_error changes the status, but not this text"
		f.help = `set obj.response = "` + http.StatusText(status) + `"; in vcl_error`
		f.expect = cases.Expect("resp.response", "!=", reason)
		// Clients ignore the text, so it matters only if it gives something away.
		_, literal := events.Statement(raised).(*check.Error).Response.(*check.StringLit)
		f.key, f.deliberate = "reason", !literal || len(strings.Fields(reason)) < 3
	default:
		return nil
	}
	return []fault{f}
}

// reasonFitsStatus reports whether a reason phrase has a word of the usual one, or is another usual one.
func reasonFitsStatus(reason string, status int) bool {
	for code := http.StatusOK; code < 600; code++ {
		if strings.EqualFold(reason, http.StatusText(code)) {
			return true
		}
	}
	return containsAnyFold(reason, strings.Fields(strings.ToLower(http.StatusText(status)))...) ||
		status/100 == 3 && containsAnyFold(reason, "redirect", "ssl", "tls")
}

func isList(header string) bool {
	return isAnyOf(header, "Vary", "Surrogate-Key", "Surrogate-Control", "Cache-Control",
		"X-Forwarded-For", "Forwarded")
}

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

// brokenURL checks that what VCL makes of a well-formed URL is well formed.
func brokenURL(t *trial) (faults []fault) {
	asked := t.c.Last().URL.Path
	if len(t.c.Items) > 0 || t.facts.incomplete || flawOf(asked, "") != "" || strings.Contains(asked, "//") {
		return nil
	}
	for _, s := range []cases.Subject{{Aspect: cases.FetchURL}, responseHeader("Location")} {
		fact := t.Fact(s)
		flaw := flawOf(fact.Value, s.Header)
		if !fact.Set || flaw == "" || len(t.Traces) > 1 {
			continue
		}
		// What a client's or an origin's header brings in is theirs to get right.
		slice := t.SliceOf(s, false)
		foreign := slices.ContainsFunc(slice.Sources, func(source lineage.Source) bool {
			name, isHeader := source.Ref.Header()
			return isHeader && source.Kind != lineage.Written && !isAnyOf(name, "Host")
		})
		if cause := t.cause(s); cause.File != nil && !foreign && !lacksData(t.SliceOf(s, true)) {
			faults = append(faults, fault{
				cause: cause, message: receiver(s) + " " + quoted(fact) + ", which " + flaw, proof: t.c,
				help:   "build it from req.url.path, and add parameters with querystring.add",
				expect: cases.Expect(s.String(), "!=", fact.Value),
			})
		}
	}
	return faults
}

func flawOf(url, header string) string {
	switch {
	case header == "" && !strings.HasPrefix(url, "/"):
		return "does not start with /"
	case url == "":
		return "is empty"
	case strings.Count(url, "?") > 1:
		return "has two query strings"
	case header == "" && strings.Contains(url, "&") && !strings.Contains(url, "?") && strings.Contains(url, "="):
		return "has parameters but no ?"
	}
	return ""
}
