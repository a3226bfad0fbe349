package rig

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/report"
)

// maxRedirects is where browsers give up.
const maxRedirects = 20

// Follow makes a request, and then those that redirects lead to, as a browser
// would. It stops at a redirect to a host that the service does not answer for.
func (r *Rig) Follow(ctx context.Context, req Request) (*Exchange, error) {
	// With other cookies a URL is worth another visit: that is how a login ends.
	type visit struct {
		url             URL
		method, cookies string
	}
	var visits []visit
	var hops []*Exchange
	for {
		next := visit{req.target(), req.Method, req.message().Header.Get(message.NewName("Cookie"))}
		if slices.Contains(visits, next) {
			return nil, r.endless("the redirects are a loop", hops, next.url)
		} else if len(hops) > maxRedirects {
			return nil, r.endless(fmt.Sprintf("there are more than %d redirects", maxRedirects), hops, next.url)
		}
		exchanges, err := r.Send(ctx, req)
		if err != nil {
			return nil, err
		}
		x := exchanges[0]
		if len(hops) > 0 && x.isForeign() {
			return hops[len(hops)-1], nil
		}
		x.Redirects = slices.Clip(hops)
		location, isRedirect := x.Response.Header.Lookup(message.NewName("Location"))
		if !isRedirect || !slices.Contains([]int{301, 302, 303, 307, 308}, x.Response.Status) {
			return x, nil
		}
		to, err := x.URL.parsed().Parse(location)
		if err != nil {
			f := report.Failf("the redirect to %s cannot be followed, for that is not a URL", explain.Show(location))
			return nil, explain.Request(f, x.Trace, r.History.BlameResponse(x.Trace, "resp.http.Location"))
		}
		if to.Scheme != "http" && to.Scheme != "https" {
			return x, nil
		}
		visits, hops = append(visits, next), append(hops, x)
		req = req.redirected(x.Response.Status, URL{to.Scheme == "https", to.Host, to.RequestURI()})
	}
}

// isForeign reports whether the edge turned a request away for its host, which
// it does with a 500 and before any VCL has run.
func (x *Exchange) isForeign() bool {
	return x.Response.Status == http.StatusInternalServerError && x.Trace.Flow() == ""
}

// redirected returns the request that follows a redirect.
func (r Request) redirected(status int, to URL) Request {
	dropped := []string{"Host"}
	if !strings.EqualFold(r.target().Host, to.Host) {
		dropped = append(dropped, "Authorization", "Cookie")
	}
	postIsDone := r.Method == http.MethodPost && status < http.StatusTemporaryRedirect
	asksForGet := status == http.StatusSeeOther && r.Method != http.MethodHead
	if postIsDone || asksForGet {
		r.Method, r.Body = http.MethodGet, nil
		dropped = append(dropped, "Content-Type", "Content-Length", "Transfer-Encoding")
	}
	r.URL, r.Header = to, r.Header.Clone()
	for _, name := range dropped {
		r.Header.Unset(message.NewName(name))
	}
	return r
}

// endless names the way of redirects that never arrive, and the line behind the last.
func (r *Rig) endless(problem string, hops []*Exchange, next URL) *report.Failure {
	const shown = 5
	first, last := hops[0].URL, hops[len(hops)-1]
	var urls []URL
	for _, hop := range hops {
		urls = append(urls, hop.URL)
	}
	urls = append(urls, next)
	otherHost := slices.ContainsFunc(urls, func(u URL) bool { return u.Host != first.Host })
	otherScheme := slices.ContainsFunc(urls, func(u URL) bool { return u.TLS != first.TLS })
	var way []string
	for _, u := range urls {
		if otherHost || otherScheme {
			way = append(way, explain.Clip(u.String()))
		} else {
			way = append(way, explain.Clip(u.Path))
		}
	}
	if len(hops) > maxRedirects {
		way = append(way[:shown], "...")
	}
	f := report.Failf("%s: %s", problem, strings.Join(way, " -> "))
	if otherHost && len(r.Edge.Program().Service.Domains) == 0 {
		f.Helpf("if %s is not this service, list the service's domains in vcl.toml", next.Host)
	}
	return explain.Request(f, last.Trace, r.History.BlameResponse(last.Trace, "resp.http.Location"))
}
