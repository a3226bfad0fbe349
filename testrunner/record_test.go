package testrunner_test

import (
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner"
)

// A liveEdge is both the origin and the client of an edge on the real clock.
type liveEdge struct{ history []*trace.Trace }

func (*liveEdge) Respond(*message.Response) message.Sent { return message.Sent{} }

func (*liveEdge) RoundTrip(f *message.Fetch) (*message.Response, error) {
	if f.URL == "/down" {
		return nil, message.ConnectTimeout
	}
	header := message.Header{{Name: message.NewName("ETag"), Value: `"it's $5 # off"`}}
	return &message.Response{Status: http.StatusOK, Header: header, Body: message.Body{Bytes: []byte("a page")}}, nil
}

func TestRecordWritesScriptsThatPass(t *testing.T) {
	main := filepath.Join(t.TempDir(), "main.vcl")
	const vcl = `backend app { .host = "app.example"; } sub vcl_deliver { set resp.http.Now = now.sec; }`
	if err := os.WriteFile(main, []byte(vcl), 0o666); err != nil {
		t.Fatal(err)
	}
	service, err := project.Load(project.Disk(), main, project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	program, _ := check.Service(service)
	live := new(liveEdge)
	edge := localserve.New(localserve.Options{
		FixedPlacement: true, Transport: live, Detail: trace.Writes,
		Observe: func(t *trace.Trace) { live.history = append(live.history, t) },
	})
	if err := edge.Deploy(program); err != nil {
		t.Fatal(err)
	}
	for i, test := range []struct{ url, want string }{
		{"/a", `expect resp.http.ETag == '"it''s $5 # off"'`},
		{"/a", "expect fastly_info.state == HIT"},
		{"/b", "# Not the same in a test: expect resp.http.Now"},
		{"/down", "origin /down -fail timeout"},
	} {
		edge.Serve(&message.Conn{Remote: netip.MustParseAddrPort("192.0.2.1:1")},
			&message.Request{Method: http.MethodGet, URL: test.url}, live)
		script, err := testrunner.New(testrunner.Options{Main: main}).Record(t.Context(), live.history[i], live.history)
		if err != nil || !strings.Contains(script, "\n"+test.want) {
			t.Errorf("%s: no line %s in:\n%s%v", test.url, test.want, script, err)
		}
	}
}
