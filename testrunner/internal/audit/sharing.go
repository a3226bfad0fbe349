package audit

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// secondClient has another client make the last request, and gives it a plain answer.
func secondClient(c *cases.Case) {
	round := c.Repeat()
	round.IP, round.Answers = search.OtherClient(), []mock.Rule{cases.PlainAnswer()}
}

// sharedResponse checks that what was meant for one client reaches no other.
func sharedResponse(t *trial) []fault {
	if !t.isOrdinaryGet() || t.Passed() {
		return nil
	}
	return slices.Concat(sharedCookie(t), sharedPrivate(t), sharedRefusal(t))
}

func sharedCookie(t *trial) (faults []fault) {
	cookie := responseHeader("Set-Cookie")
	for _, first := range []*trial{t, t.with(cases.AnswerHeader("Set-Cookie", "session=alice"))} {
		if first == nil || !first.Cached() || !first.Fact(cookie).Set {
			continue
		}
		fromOrigin := func(s lineage.Source) bool {
			return s.Kind == lineage.Origin && lineage.WasSet(first.Trace, s.Ref, s.Event+1)
		}
		slice := first.SliceOf(cookie, false)
		origin := slices.IndexFunc(slice.Sources, fromOrigin)
		second := first.with(secondClient)
		if origin < 0 || second == nil || !second.Hit() || second.Fact(cookie) != first.Fact(cookie) {
			continue
		}
		header, _ := slice.Sources[origin].Ref.Header()
		f := fault{
			cause: first.endOf(builtin.Fetch), label: "the response is cached with it", key: header, proof: second.c,
			message: "a cookie that the origin meant for one client is cached, and given to the next",
			expect:  cases.Expect(cookie.String(), "!=", first.Fact(cookie).Value),
			help:    "in vcl_fetch, before any return: if (beresp.http." + header + ") { return(pass); }",
		}
		if exit := first.Exit(builtin.Fetch); exit >= 0 { // a return that is there for this very header
			f.deliberate = anyMentions(conditions(first.Events().SliceAt(exit, true)),
				reads(strings.ToLower("beresp.http."+header)))
		}
		if made := first.cause(cookie); !isAnyOf(header, "Set-Cookie") && made.File != nil {
			f.cause, f.label = made, "this runs on hits too, with the cached "+header
		}
		faults = append(faults, f)
	}
	return faults
}

func sharedPrivate(t *trial) []fault {
	if len(t.c.Last().Answers[0].Header) > 0 { // such as Surrogate-Control, by which an origin can mean it
		return nil
	}
	first := t.with(cases.AnswerHeader("Cache-Control", "private"))
	if first == nil || !first.Cached() {
		return nil
	}
	second := first.with(secondClient)
	if second == nil || !second.Hit() {
		return nil
	}
	ttl := first.SliceOf(cases.Subject{Aspect: cases.TTL}, true)
	// What Fastly does for a service with no vcl_fetch is a guess.
	guessed := !t.service.Program.States[builtin.Fetch].Custom
	return []fault{{
		cause: first.endOf(builtin.Fetch), label: "Fastly does not act on private by itself", key: "private",
		message: "a response marked private is cached, and given to the next client",
		help:    `in vcl_fetch, before any return: if (beresp.http.Cache-Control ~ "private") { return(pass); }`,
		proof:   second.c, expect: expectFetch(),
		// A lifetime for chosen URLs says that the owner knows better than the origin.
		deliberate: guessed || anyMentions(conditions(ttl), reads("req.url")) || !t.rootCachesPrivate(),
	}}
}

// rootCachesPrivate reports whether what holds for the trial's URL holds for / too.
func (t *trial) rootCachesPrivate() bool {
	if t.c.Last().URL.Path == "/" {
		return true
	}
	plain := t.with(func(c *cases.Case) { c.Last().URL.Path = "/" }, cases.AnswerHeader("Cache-Control", "private"))
	return plain != nil && plain.Cached()
}

// burstTTL is a lifetime that only shields an origin from a burst.
const burstTTL = 10 * time.Second

func sharedRefusal(t *trial) []fault {
	for _, status := range []int{http.StatusUnauthorized, http.StatusTooManyRequests, http.StatusForbidden} {
		first := t.with(cases.AnswerStatus(status))
		if first == nil || !first.Cached() || first.Stored().TTL <= burstTTL || first.Response.Status != status {
			continue
		}
		second := first.with(secondClient)
		if second == nil || !second.Hit() {
			continue
		}
		slice := first.SliceOf(cases.Subject{Aspect: cases.TTL}, true)
		return []fault{{
			cause: cmp.Or(first.cause(cases.Subject{Aspect: cases.TTL}), first.endOf(builtin.Fetch)),
			message: "one client's " + strconv.Itoa(status) + " is cached for " +
				cases.Duration(first.Stored().TTL) + ", and given to the next",
			help:  "name the statuses that are the same for every client, such as beresp.status == 404",
			proof: second.c, expect: cases.Expect("resp.status", "!=", strconv.Itoa(status)),
			deliberate: namesStatus(slice, status),
		}}
	}
	return nil
}

// namesStatus reports whether a condition has that very status in it.
func namesStatus(slice lineage.Slice, status int) bool {
	return anyMentions(conditions(slice), func(n check.Node) bool {
		value, _ := lineage.Constant(n)
		return containsAnyFold(value, strconv.Itoa(status))
	})
}

// errorCachedLong checks that a lifetime which was written for pages is not given to their absence.
func errorCachedLong(t *trial) (faults []fault) {
	if !t.isOrdinaryGet() || !t.Cached() || len(t.c.Last().Answers[0].Header) > 0 {
		return nil
	}
	for status, long := range map[int]time.Duration{
		http.StatusNotFound:   24 * time.Hour,
		http.StatusBadGateway: 10 * time.Minute,
	} {
		first := t.with(cases.AnswerStatus(status))
		if first == nil || !first.Cached() || first.Stored().TTL < long || first.Response.Status != status {
			continue
		}
		ttl := cases.Subject{Aspect: cases.TTL}
		later := first.with(secondClient, func(c *cases.Case) { c.Last().Advance = long / 2 })
		if later == nil || !later.Hit() || first.cause(ttl).File == nil {
			continue
		}
		faults = append(faults, fault{
			cause: first.cause(ttl), label: "this applies whatever the status",
			message: "the origin's " + strconv.Itoa(status) + " is cached for " + cases.Duration(first.Stored().TTL),
			help:    "give errors a short lifetime of their own: if (beresp.status >= 400) { set beresp.ttl = 1m; }",
			proof:   later.c, expect: cases.Expect("resp.status", "!=", strconv.Itoa(status)),
			deliberate: namesStatus(first.SliceOf(ttl, true), status),
		})
	}
	slices.SortFunc(faults, func(a, b fault) int { return cmp.Compare(b.message, a.message) })
	return faults
}
