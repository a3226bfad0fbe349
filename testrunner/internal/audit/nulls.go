package audit

import (
	"slices"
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
			deliberate: isOnlyInformative(fact.Subject.Header) || sentByEveryClient(missing.Node),
		})
	}
	return faults
}

// isOnlyInformative reports whether a header is one that nothing is known to act on.
func isOnlyInformative(header string) bool {
	return header != "" && !isList(header) && !clientsActOn(header) && !isAnyOf(header, "Host", "Authorization")
}

// mayBeSetElsewhere reports whether a value that is missing here may well be there on Fastly.
func (t *trial) mayBeSetElsewhere(missing *trace.Term) bool {
	switch n := missing.Node.(type) {
	case *check.Variable:
		// That a group which took no part is not set, and not empty, is a guess.
		isUnusedGroup := strings.HasPrefix(n.Def.Name, "re.group") && t.Events().Match(missing) != nil
		return isUnusedGroup || n.Def.Approximation != ""
	case *check.LocalRef, *check.Header:
		// A snippet that is kept outside the files may set what nothing in them does.
		ref, _ := lineage.RefOf(n)
		if t.service.Program.Service.Described || t.facts.written[strings.ToLower(string(ref))] {
			return false
		}
		if header, ok := n.(*check.Header); ok {
			return header.Message == builtin.Req && header.Field == "" && !isUsualHeader(header.Name)
		}
		return true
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

func isList(header string) bool {
	return isAnyOf(header, "Vary", "Surrogate-Key", "Surrogate-Control", "Cache-Control",
		"X-Forwarded-For", "Forwarded")
}
