package testrunner_test

import (
	"strings"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

func TestExploreFindsTheLostWrite(t *testing.T) {
	results := run(t, testrunner.Options{Explore: true}, "../testdata/scenarios/core/req-write-lost.txtar")
	golden(t, "testdata/explore.golden", printed(t, results...))
}

func TestExploreIsQuietOnTheExample(t *testing.T) {
	if results := run(t, testrunner.Options{Explore: true}, "../testdata/example"); len(results) == 0 ||
		report.Count(results).Passed < len(results) {
		t.Error(printed(t, results...))
	}
}

func TestExplore(t *testing.T) {
	const script = "origin /* -body page\nget /\nget /\nexpect resp.status set\n-- main.vcl --\n"
	for _, test := range []struct {
		vcl, ignore string
		want        []string // none if it must stay quiet
	}{
		{
			vcl:  `sub vcl_deliver { set resp.http.Node = server.identity; }`,
			want: []string{"resp.http.Node differs on another delivery node", "differs on the primary node"},
		},
		{vcl: `sub vcl_deliver { set resp.http.Node = server.identity; }`, ignore: "node"},
		{
			vcl:  `sub vcl_fetch { set beresp.http.Marks = beresp.http.Marks "x"; }`,
			want: []string{"resp.http.Marks differs through a shield", "last written here"},
		},
		{vcl: `sub vcl_miss { set req.http.Missed = "1"; }
sub vcl_deliver { if (req.http.Missed) { set resp.status = 201; } }`, want: []string{"resp.status differs with clustering off", "lost at the hand-off", "this went another way"}},
		{vcl: `sub vcl_miss { if (server.datacenter == "IAD") { error 600; } }
sub vcl_error { set obj.status = 200; synthetic "other"; }`, want: []string{"resp.body differs through a shield"}},
		{vcl: `sub vcl_deliver { set resp.http.Id = uuid.version4(); set resp.http.Dice = randomstr(20); }`},
		{vcl: `sub vcl_deliver { #FASTLY deliver` + "\n}"},
		{vcl: `sub vcl_recv { error 503; }`},
	} {
		r := runScript(t, testrunner.Options{Explore: true, ExploreIgnore: []string{test.ignore}}, script+test.vcl)
		got := printed(t, r)
		if (r.Status == report.Passed) != (test.want == nil) {
			t.Errorf("%s:\n%s", test.vcl, got)
		}
		for _, want := range test.want {
			if !strings.Contains(got, want) {
				t.Errorf("%s: no %q in:\n%s", test.vcl, want, got)
			}
		}
	}
}

func TestExploreReportsAReplayThatCannotGoOn(t *testing.T) {
	r := runScript(t, testrunner.Options{Explore: true}, `origin /v2/a
get /a
expect resp.status == 200
-- main.vcl --
sub vcl_miss { set bereq.url = "/v2" req.url; }`)
	if got := printed(t, r); !strings.Contains(got, "through a shield, no origin rule matches GET /v2/v2/a") {
		t.Error(got)
	}
}
