package edge

import (
	"math/rand/v2"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A rig is an edge whose origin is a function, and which never has to wait.
type rig struct {
	*Edge
	answer  func(*message.Fetch) *message.Response
	fetches int
	last    *trace.Trace
}

func newRig(t testing.TB, vcl string) *rig {
	t.Helper()
	r := &rig{answer: respondWith("Cache-Control: max-age=60", "ok")}
	r.Edge = New(Config{
		Nodes: 4, CacheBytes: 64 << 20, Now: time.Now, Rand: rand.New(rand.NewPCG(1, 2)),
		Transport: r, Observe: func(t *trace.Trace) { r.last = t },
	}, vm.NewStore())
	r.SetDetail(trace.States)
	program, diags := check.Service(
		project.FromFile(source.New("main.vcl", vcl+"\nbackend app { .host = \"app.example\"; }")))
	if diags.Worst() == diag.Error {
		t.Fatal(diags)
	}
	if err := r.Deploy(program); err != nil {
		t.Fatal(err)
	}
	return r
}

func respondWith(headers, body string) func(*message.Fetch) *message.Response {
	response := &message.Response{
		Status: http.StatusOK, Reason: "OK", Header: header(headers), Body: message.Body{Bytes: []byte(body)},
	}
	return func(*message.Fetch) *message.Response { return response }
}

func (r *rig) RoundTrip(f *message.Fetch) (*message.Response, error) {
	r.fetches++
	return r.answer(f), nil
}

var localClient = &message.Conn{Remote: netip.MustParseAddrPort("127.0.0.1:50000")}

func (r *rig) get(url, headers string) *message.Response {
	var captured captureResponder
	r.Serve(localClient,
		&message.Request{Method: http.MethodGet, URL: url, Proto: "HTTP/1.1", Header: header(headers)}, &captured)
	return &captured.response
}

// limitPassed returns the name of the first limit in the last request's trace.
func (r *rig) limitPassed() string {
	for _, e := range r.last.Events {
		if e.Kind == trace.Limit {
			return e.Name
		}
	}
	return ""
}

func manyHeaders(n, size int) string {
	var lines []string
	for i := range n {
		lines = append(lines, "H"+strconv.Itoa(i)+": "+strings.Repeat("x", size))
	}
	return strings.Join(lines, "\n")
}

func TestLimits(t *testing.T) {
	long := func(n int) string { return strings.Repeat("x", n) }
	for _, test := range []struct {
		name, url, request, response, body string
		status                             int
		reason, limit                      string
	}{
		{name: "longest URL", url: long(builtin.MaxURL - 1), status: 200, reason: "OK"},
		{name: "URL", url: long(builtin.MaxURL), status: 414, reason: "Too long request string", limit: "URL size"},
		{
			name: "cookie", request: "Cookie: " + long(builtin.MaxCookie+1), status: 200, reason: "OK",
			limit: "cookie size",
		},
		{name: "safe request", request: manyHeaders(200, 1), status: 200, reason: "OK"},
		{
			name: "request count", request: manyHeaders(256, 1), status: 503, reason: "Header overflow",
			limit: "request header count",
		},
		{
			name: "request size", request: manyHeaders(70, 1024), status: 503, reason: "Header overflow",
			limit: "request header size",
		},
		{name: "safe response", response: manyHeaders(85, 1), status: 200, reason: "OK"},
		{
			name: "response count", response: manyHeaders(97, 1), status: 503, reason: "Header overflow",
			limit: "response header count",
		},
		{
			name: "response size", response: manyHeaders(70, 1024), status: 503, reason: "backend read error",
			limit: "response header size",
		},
		{
			name: "surrogate key", response: "Surrogate-Key: " + long(builtin.MaxSurrogateKey+1), status: 200,
			reason: "OK", limit: "surrogate keys",
		},
		{
			name: "object", body: long(builtin.MaxObject + 1), status: 503, reason: "Response object too large",
			limit: "object size",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			r := newRig(t, "")
			r.answer = respondWith(test.response, test.body)
			got := r.get("/"+test.url, test.request)
			if got.Status != test.status || got.Reason != test.reason || r.limitPassed() != test.limit {
				t.Errorf("got %d %s and limit %q, want %d %s and %q",
					got.Status, got.Reason, r.limitPassed(), test.status, test.reason, test.limit)
			}
		})
	}
}

func TestLongCookieAndBodyAreHiddenFromVCL(t *testing.T) {
	r := newRig(t,
		`sub vcl_deliver { set resp.http.Age = req.http.Fastly-Cookie-Overflow req.http.Cookie " " std.strlen(req.body); }`)
	for size, want := range map[int]string{builtin.MaxRequestBody: "1(null) 8192",
		builtin.MaxRequestBody + 1: "1(null) 0"} {
		var captured captureResponder
		r.Serve(localClient, &message.Request{
			Method: http.MethodPost, URL: "/", Header: header("Cookie: " + strings.Repeat("x", builtin.MaxCookie+1)),
			Body: message.Body{Bytes: []byte(strings.Repeat("x", size))},
		}, &captured)
		if got := captured.response.Header.Get(hAge); got != want {
			t.Errorf("with a body of %d bytes VCL saw %q, want %q", size, got, want)
		}
	}
}

func TestOnlyKeysWithinTheHeaderLimitPurge(t *testing.T) {
	r := newRig(t, "")
	r.answer = respondWith("Surrogate-Key: first "+strings.Repeat("filler ",
		builtin.MaxSurrogateKeyHeader/7)+"last", "")
	for _, step := range []struct {
		key     string
		fetches int
	}{{"none", 1}, {"last", 1}, {"first", 2}} {
		r.PurgeKey(step.key, false)
		if r.get("/", ""); r.fetches != step.fetches {
			t.Errorf("after purging %s: %d fetches, want %d", step.key, r.fetches, step.fetches)
		}
	}
}

func TestNewVariantsDisplaceTheOldest(t *testing.T) {
	r := newRig(t, "")
	r.answer = respondWith("Vary: V", "")
	variant := func(i int) { r.get("/", "Vcl-Node: 1\nV: "+strconv.Itoa(i)) }
	for i := range builtin.MaxVariants + 1 {
		variant(i)
	}
	if r.limitPassed() != "variants" {
		t.Error("the trace does not name the limit")
	}
	if variant(1); !strings.HasPrefix(r.last.CacheState, "HIT") {
		t.Errorf("the second variant is a %s", r.last.CacheState)
	}
	if variant(0); !strings.HasPrefix(r.last.CacheState, "MISS") {
		t.Errorf("the oldest variant is a %s", r.last.CacheState)
	}
}

func TestPanicCostsOneRequest(t *testing.T) {
	r := newRig(t, "")
	working := r.answer
	r.answer = func(*message.Fetch) *message.Response { panic("a bug") }
	if got := r.get("/", "Vcl-Node: 1"); got.Status != http.StatusInternalServerError {
		t.Errorf("status %d, want 500", got.Status)
	}
	// Were the key still claimed, this would have to wait.
	r.answer = working
	if got := r.get("/", "Vcl-Node: 1"); got.Status != http.StatusOK {
		t.Errorf("next request: status %d, want 200", got.Status)
	}
}

func TestOnlyLoopbackClientsSteer(t *testing.T) {
	r := newRig(t, "")
	var sent message.Header
	answer := r.answer
	r.answer = func(f *message.Fetch) *message.Response { sent = f.Header.Clone(); return answer(f) }
	for client, want := range map[string]string{"127.0.0.1:1": "192.0.2.9", "198.51.100.1:1": "198.51.100.1"} {
		request := &message.Request{Method: http.MethodPost, URL: "/", Header: header("Vcl-Client-Ip: 192.0.2.9")}
		r.Serve(&message.Conn{Remote: netip.MustParseAddrPort(client)}, request, &captureResponder{})
		if got := sent.Get(hClientIP); got != want || sent.Has(hSteerClient) {
			t.Errorf("from %s the origin got %v, want client %s and no steering", client, sent, want)
		}
	}
	if got := r.get("/", "Vcl-Node: 9"); got.Status != http.StatusBadRequest {
		t.Errorf("an unknown node: status %d, want 400", got.Status)
	}
}

func TestKeysSpreadOverNodes(t *testing.T) {
	const keys = 4000
	home, counts := newRig(t, "").home, map[*node]int{}
	for i := range keys {
		primary, secondary := home.owners(cache.Key{Digest: cache.Digest{byte(i), byte(i >> 8)}})
		if counts[primary]++; primary == secondary {
			t.Fatalf("node %s stands in for itself", primary.name)
		}
	}
	for _, n := range home.nodes {
		if even := keys / len(home.nodes); counts[n] < even*9/10 || counts[n] > even*11/10 {
			t.Errorf("node %s owns %d of %d keys", n.name, counts[n], keys)
		}
	}
}

func TestRouteLog(t *testing.T) {
	for line, want := range map[string][2]string{
		"syslog ID my endpoint :: a :: b": {"my endpoint", "a :: b"},
		"syslog ID :: a":                  {"", "syslog ID :: a"},
		"plain :: text":                   {"", "plain :: text"},
	} {
		if endpoint, text := trace.SplitLog(line); [2]string{endpoint, text} != want {
			t.Errorf("%q goes to %q as %q, want %q", line, endpoint, text, want)
		}
	}
}

type discard struct{}

func (discard) Respond(*message.Response) message.Sent { return message.Sent{Complete: true} }

func BenchmarkServe(b *testing.B) {
	for _, action := range []string{"lookup", "pass"} {
		b.Run(action, func(b *testing.B) {
			r := newRig(b, "sub vcl_recv {\n#FASTLY recv\nreturn("+action+"); }")
			r.SetDetail(trace.Off)
			request := &message.Request{
				Method: http.MethodGet, URL: "/", Proto: "HTTP/1.1", Header: header("Host: example.com"),
			}
			b.ReportAllocs()
			for b.Loop() {
				r.Serve(localClient, request, discard{})
			}
		})
	}
}
