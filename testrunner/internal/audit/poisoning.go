package audit

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// An input is one thing about a request that the next client's may lack.
type input struct {
	name string
	// header is the one to name in Vary, if there is one.
	header string
	remove cases.Edit
	// geographic says that a service may well pick the nearest of equal origins by it.
	geographic bool
}

func inputsOf(c *cases.Case) (inputs []input) {
	round := c.Last()
	for _, f := range round.Header {
		name := f.Name.String()
		inputs = append(inputs, input{name, name, func(c *cases.Case) {
			cases.UnsetHeader(&c.Last().Header, name)
		}, false})
	}
	for i, o := range c.Overrides {
		remove := func(c *cases.Case) { c.Overrides = slices.Delete(c.Overrides, i, i+1) }
		inputs = append(inputs, input{
			name: o.Variable, remove: remove, geographic: strings.Contains(o.Variable, "region"),
		})
	}
	if round.IP.IsValid() {
		inputs = append(inputs, input{name: "the client's address", remove: func(c *cases.Case) {
			c.Last().IP = netip.Addr{}
		}})
	}
	if round.URL.Host != cases.Host {
		inputs = append(inputs, input{name: "the host", remove: func(c *cases.Case) { c.Last().URL.Host = cases.Host }})
	}
	return inputs
}

// unkeyedInput checks that a client gets the same answer from a warm cache as
// from a cold one, whoever warmed it. Origins are taken to answer by their
// backend, the host and the URL.
func unkeyedInput(t *trial) (faults []fault) {
	if !t.isOrdinaryGet() || !t.Cached() {
		return nil
	}
	faults = withoutEachInput(t)
	for _, header := range t.steeringHeaders() {
		forged := t.forge(header, search.Plausible(header))
		if forged != nil && forged.isOrdinaryGet() && forged.Cached() {
			faults = append(faults, withoutEachInput(forged)...)
		}
	}
	return faults
}

// steeringHeaders returns the request headers that went into what was fetched, and that the client did not send.
func (t *trial) steeringHeaders() (names []string) {
	for _, s := range []cases.Subject{{Aspect: cases.FetchURL}, fetchHeader("Host")} {
		for _, source := range t.SliceOf(s, false).Sources {
			name, isHeader := source.Ref.Header()
			_, sent := cases.Header(t.c.Last().Header, name)
			couldBeSent := isHeader && source.Kind == lineage.Client && !sent
			if couldBeSent && !isAnyOf(name, "Host", "Fastly-SSL") && !isAnyOf(name, names...) {
				names = append(names, name)
			}
		}
	}
	return names
}

func withoutEachInput(t *trial) (faults []fault) {
	for _, in := range inputsOf(t.c) {
		if isAnyOf(in.header, "X-Fastly-Imageopto-Api") {
			continue // it turns on the image optimizer, which does not run here
		}
		plain := t.with(in.remove)
		if plain == nil || !plain.isOrdinaryGet() || !plain.Cached() {
			continue
		}
		first, second := t, plain
		if len(plain.c.Overrides) < len(t.c.Overrides) { // a script cannot take an override back
			first, second = plain, t
		}
		both := search.Sequence(first.c, second.c)
		both.Last().Overrides = slices.DeleteFunc(slices.Clone(second.c.Overrides), func(o cases.Override) bool {
			return o.Variable != in.name
		})
		warm := t.try(both)
		if warm == nil || !warm.Hit() {
			continue
		}
		if f, found := poisoned(in, first, second, warm); found {
			faults = append(faults, f)
		}
	}
	return faults
}

// poisoned says how the answer that second got when warm differs from its own.
func poisoned(in input, first, second, warm *trial) (f fault, found bool) {
	f = fault{key: strings.ToLower(in.name), proof: warm.c, label: "this depends on " + in.name}
	f.help = "add " + in.name + " to req.hash, or put what you make of it in a header and name that in Vary"
	if in.header != "" {
		f.help = "unset req.http." + in.header + ` in vcl_recv, or set beresp.http.Vary:` +
			in.header + ` = ""; in vcl_fetch`
	}
	for _, change := range cases.Changes(second.Outcome, first.Outcome) {
		s := change.Before.Subject
		if f.cause = cmp.Or(first.cause(s), second.cause(s)); f.cause.File == nil {
			continue
		}
		slice := first.SliceOf(s, true)
		slice.Add(second.SliceOf(s, true))
		switch {
		case cases.ByChance(slice) || slice.Calls("random"):
		case s.Aspect == cases.BackendName || s.Aspect == cases.FetchURL || s.Is(fetchHeader("Host")):
			f.message = in.name + " changes what is fetched, but not the cache key"
			f.label = s.String() + " becomes " + quoted(change.After) + " in place of " + quoted(change.Before)
			f.expect = expectFetch()
			// Another backend may have the same content, and be nearer or healthier.
			byLocation := in.geographic || slice.Reads("client.geo.", "geoip.", "server.")
			f.deliberate = byLocation && s.Aspect != cases.FetchURL
			return f, true
		case s.Aspect == cases.ResponseHeader && !cases.DescribesRoute(s.Header) && warm.Fact(s) != change.Before:
			f.message = in.name + " changes the cached " + s.Header + " header, but not the cache key"
			f.expect = cases.Change{Before: change.Before, After: warm.Fact(s)}.Expectation()
			f.deliberate = !clientsActOn(s.Header)
			return f, true
		}
	}
	return f, false
}

// clientsActOn reports whether a client does anything with a response header,
// as opposed to one that is only informative.
func clientsActOn(header string) bool {
	return containsAnyFold(header, "access-control-", "content-", "location", "cookie",
		"link", "cache-control", "policy", "frame", "robots")
}

// restartHitsCache checks that a restart which chooses another backend gets to ask it.
func restartHitsCache(t *trial) []fault {
	events := t.Events()
	hit := t.LastEvent(func(e *trace.Event) bool {
		return e.Kind == trace.Enter && e.State == builtin.Hit && !e.Shield
	})
	restart := t.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Restart })
	fetch := t.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Origin })
	if len(t.c.Rounds) > 1 || fetch < 0 || restart < fetch || hit < restart {
		return nil
	}
	chosen := events.Source("req.backend", hit)
	if chosen.Kind != lineage.Written || chosen.Event < restart || !lineage.ByUser(events.Statement(chosen.Event)) {
		return nil
	}
	set, _ := events.Statement(chosen.Event).(*check.Set)
	backend, named := set.Value.(*check.BackendRef)
	if !named || backend.Backend.Director != nil || backend.Backend.Name == events[fetch].Exchange.Backend {
		return nil
	}
	return []fault{{
		cause: set.Span(), label: "this backend is never asked", proof: t.c,
		expect: cases.Expect("backend", "==", backend.Backend.Name),
		message: "after the restart, the request finds what " + events[fetch].Exchange.Backend +
			" has just put in the cache",
		help: "give the second attempt an object of its own: mark it with a header, and name that in Vary or add " +
			"it to req.hash",
	}}
}
