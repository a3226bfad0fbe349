package localserve_test

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

const inspectedVCL = `backend app { .host = "app.example"; }
sub vcl_fetch {
  set req.http.Lost = "1";
  set beresp.http.Surrogate-Key = "all";
  log "fetched " req.url;
}
sub vcl_deliver { set resp.http.Lost = req.http.Lost; }
sub vcl_recv {
  if (req.url ~ "^/admin" || req.http.Admin) { error 403; }
  if (req.url == "/long") { return(pass); }
  switch (req.method) { case "GET": break; }
}`

type okOrigin struct{}

func (okOrigin) RoundTrip(f *message.Fetch) (*message.Response, error) {
	body := message.Body{Bytes: []byte("hello")}
	switch f.URL {
	case "/self-signed":
		return nil, message.CertificateUnknown
	case "/long":
		body = message.Body{Stream: io.NopCloser(strings.NewReader(strings.Repeat("a", 100_000))), Length: 100_000}
	}
	return &message.Response{Status: http.StatusOK, Reason: "OK", Body: body}, nil
}

type inspected struct {
	*testing.T
	*localserve.Server
}

func startInspected(t *testing.T, detail trace.Detail) inspected {
	server, err := localserve.Start(localserve.ServerConfig{
		Admin: "127.0.0.1:0",
		Edge:  localserve.Options{Transport: okOrigin{}, Detail: detail},
		Load:  func() (*project.Service, error) { return project.FromFile(source.New("main.vcl", inspectedVCL)), nil },
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Shutdown(context.Background()) })
	return inspected{t, server}
}

func (inspected) Respond(r *message.Response) (sent message.Sent) {
	defer r.Body.Close()
	if r.Body.Stream != nil {
		sent.BodyBytes, _ = io.Copy(io.Discard, r.Body.Stream)
	}
	return sent
}

// visit returns only once the request is in the history.
func (in inspected) visit(url string, more ...message.Field) {
	header := append(message.Header{{Name: message.NewName("Host"), Value: "example.com"}}, more...)
	in.Edge().Serve(&message.Conn{}, &message.Request{Method: http.MethodGet, URL: url, Header: header}, in)
}

func (in inspected) url() string { return "http://" + in.Addr(localserve.AdminPort).String() + "/" }

// expect asks a route, by POST if there is a body, and looks for each of want.
func (in inspected) expect(route, body string, want ...string) {
	in.Helper()
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	request, _ := http.NewRequest(method, in.url()+"inspector/"+route, strings.NewReader(body))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		in.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	in.contains(string(text), want...)
}

func (in inspected) contains(text string, want ...string) {
	in.Helper()
	for _, part := range want {
		if !strings.Contains(text, part) {
			in.Errorf("no %s in %s", part, text)
		}
	}
}

func TestInspectorTellsARequestsWay(t *testing.T) {
	in := startInspected(t, trace.States)
	in.visit("/a")
	in.expect("news", "", `"url":"/a"`, `"lost":1`, `"name":"app"`)
	in.expect("news?after=1", "", `"requests":[]`)
	in.expect("requests/1", "", `"lane":1,"title":"vcl_fetch"`, `"lane":3,"title":"app"`, `log fetched /a`,
		`"place":"main.vcl:3"`, `main.vcl:7 reads it on the delivery node`)
	in.expect("requests/2", "", "no longer in the history")
}

func TestInspectorControls(t *testing.T) {
	in := startInspected(t, trace.States)
	in.visit("/a")
	in.expect("cache", "", `"url":"example.com/a"`, `"condition":"fresh"`, `"surrogateKeys":"all"`)
	in.expect("advance", `{"by":"1h"}`, "moved the clock")
	in.expect("advance", `{"by":"soon"}`, "not a duration")
	in.expect("cache", "", `"condition":"stale"`)
	for _, purge := range []string{`{"kind":"key","target":"all"}`, `{"kind":"url","target":"example.com/a"}`} {
		in.visit("/a")
		in.expect("purge", purge, "purged")
		in.expect("cache", "", `"used":0`)
	}
	in.expect("health", `{"name":"app","down":true}`, "marked app down")
	in.visit("/a")
	in.expect("news", "", `"status":503`, `"healthy":false`)
}

func TestInspectorHistoryIsBounded(t *testing.T) {
	in := startInspected(t, trace.States)
	for range 600 {
		in.visit("/a")
	}
	in.expect("news?after=600", "", `"kept":500`)
}

func TestQuietEdgeTracesOnlyForAnOpenPage(t *testing.T) {
	in := startInspected(t, trace.Off)
	in.visit("/unseen")
	in.expect("news", "", `"requests":[]`)
	in.visit("/seen")
	in.expect("news", "", `"url":"/seen"`)
}

func TestInspectorShowsConditionsAndBodies(t *testing.T) {
	in := startInspected(t, trace.States)
	in.visit("/a")
	in.expect("requests/1", "", `"kind":"condition","text":"false","place":"main.vcl:9"`,
		`"operands":["req.url is \"/a\"","req.http.Admin is not set"]`,
		`"text":"case \"GET\""`, `"responseBody":{"size":5,"text":"hello","remark":""}`)
	in.visit("/long")
	in.expect("requests/2", "", `"size":100000`, "only its start is shown")
	in.visit("/self-signed")
	in.expect("requests/3", "", `"troubles":1`, "--origin-ca")
}

func TestInspectorReplaysOnTheSameNode(t *testing.T) {
	in := startInspected(t, trace.States)
	in.visit("/a", message.Field{Name: message.NewName("Upgrade"), Value: "websocket"})
	in.expect("requests/1/replay", "{}", "2")
	in.expect("requests/2", "", `"url":"/a"`, `"state":"HIT"`, "the WebSocket handshake was not upgraded")
	in.visit("/a", message.Field{Name: message.NewName("Content-Length"), Value: "2000000"})
	in.expect("requests/3/replay", "{}", "too long to keep")
}
