package audit

import (
	"net/http"
	"path"
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// brokenESI checks that a page whose includes are to be filled in arrives whole.
func brokenESI(t *trial) []fault {
	enabled := t.LastEvent(func(e *trace.Event) bool {
		return e.Kind == trace.Write && e.Name == "beresp.do_esi" && e.Value == "1"
	})
	if enabled < 0 || !t.isOrdinaryGet() {
		return nil
	}
	return slices.Concat(compressedPage(t, enabled), compressedByService(t, enabled),
		errorPageInside(t), tagsFromShield(t, enabled))
}

// compressedPage finds a page that the origin may compress, so that its tags are never seen.
func compressedPage(t *trial, enabled int) []fault {
	encoding := fetchHeader("Accept-Encoding")
	page, _ := cases.SplitURL(t.c.Last().URL.Path)
	asked := t.forge(encoding.Header, "gzip")
	if asked == nil || !asked.Fact(encoding).Set || !isAnyOf(path.Ext(page), "", ".html") {
		return nil
	}
	f := fault{
		cause: t.Trace.Events[enabled].Span, label: "Fastly cannot see the tags of a compressed page", key: "encoding",
		message: "the origin may compress a page that has ESI tags, which then reach the client as they are",
		help:    "unset bereq.http.Accept-Encoding for these pages, in both vcl_miss and vcl_pass",
		proof:   asked.c, expect: cases.Expect(encoding.String(), "unset"),
		// An origin that never compresses needs no care. One for which some is taken does compress.
		deliberate: t.facts.dropsEncoding == nil,
	}
	if !f.deliberate {
		f.related = []diag.Related{{Span: t.facts.dropsEncoding.Span(), Message: "this request does not come here"}}
	}
	return []fault{f}
}

// compressedByService finds includes that are filled in only for clients that take no compression.
func compressedByService(t *trial, enabled int) []fault {
	plain := t.with(search.WithInclude, func(c *cases.Case) { cases.UnsetHeader(&c.Last().Header, "Accept-Encoding") })
	if plain == nil || len(plain.Traces) < 2 {
		return nil
	}
	asked := plain.forge("Accept-Encoding", "gzip")
	if asked == nil || len(asked.Fetches) != 1 || asked.Response.Status != http.StatusOK {
		return nil
	}
	cause := t.Trace.Events[enabled].Span
	if at := asked.LastEvent(func(e *trace.Event) bool {
		return e.Kind == trace.Write && containsAnyFold(e.Name, "x-compress-hint", "beresp.gzip", "beresp.brotli")
	}); at >= 0 {
		cause = headingAt(asked, at)
	}
	return []fault{{
		cause: cause, label: "Fastly cannot see the tags of a compressed page",
		message: "the page is compressed before its ESI tags are read, so they reach the client as they are",
		help: "compress it last: set resp.http.X-Compress-Hint in vcl_deliver, " +
			"if (fastly.ff.visits_this_service == 0)",
		proof: asked.c, expect: cases.Expect("origin.requests", ">", "1"),
	}}
}

func errorPageInside(t *trial) []fault {
	for _, status := range []int{http.StatusNotFound, http.StatusServiceUnavailable} {
		page := t.with(func(c *cases.Case) {
			search.WithInclude(c)
			c.Last().Answers[0] = mock.Rule{Path: cases.PlainAnswer().Path, Status: status}
		})
		if page == nil || len(page.Traces) < 2 || page.Response.Status != http.StatusOK ||
			!containsAnyFold(string(page.Response.Body), "<html") {
			continue
		}
		fragment := page.Traces[len(page.Traces)-1]
		if at := slices.IndexFunc(fragment.Events,
			func(e trace.Event) bool { return cases.Running[*check.Synthetic](&e) }); at >= 0 {
			return []fault{{
				cause: fragment.Events[at].Span, label: "this answers the include too",
				message: "a whole error page is put inside another page, in place of a fragment that failed",
				help:    `answer with an empty synthetic if (req.is_esi_subreq)`,
				proof:   page.c, expect: cases.Expect("resp.body", "!~", "(?i)<html"),
			}}
		}
	}
	return nil
}

// tagsFromShield finds includes that are filled in at the shield, so that the edge caches one client's fragments.
func tagsFromShield(t *trial, enabled int) []fault {
	page := t.with(search.WithInclude)
	if page == nil || !page.Cached() || len(page.Traces) < 2 {
		return nil
	}
	again := page.with(secondClient)
	if again == nil || !again.Hit() || len(again.Traces) > 1 {
		return nil
	}
	return []fault{{
		cause: t.Trace.Events[enabled].Span, label: "this runs at the shield too", key: "shield",
		message: "the shield fills in the includes, so the edge caches the page with one client's fragments in it",
		help:    "in vcl_recv: if (fastly.ff.visits_this_service > 0) { set req.esi = false; }",
		proof: again.c.With(func(c *cases.Case) {
			c.Rounds[0].Answers[0].Body = []byte("first")
			cases.SetHeader(&c.Rounds[0].Answers[0].Header, "Cache-Control", "private, max-age=0")
		}),
		expect: cases.Expect("resp.body", "!~", "first"),
	}}
}
