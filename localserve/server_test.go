package localserve

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/vcl/vcl/localserve/message"
)

const staleOnError = `sub vcl_error { if (stale.exists) { return(deliver_stale); } }`

func TestMissHitAndStale(t *testing.T) {
	healthy := countingOrigin()
	s := startSite(t, files{"main.vcl": staleOnError}, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Fail") != "" {
			panic(http.ErrAbortHandler)
		}
		healthy.ServeHTTP(w, r)
	}), func(c *ServerConfig) { c.Edge.Nodes = 1 })
	expect := func(flow string, headers ...string) {
		t.Helper()
		a := s.get("/", append(headers, "Vcl-Trace: 1")...)
		same(t, "the flow", a.Header.Get("Vcl-Flow"), flow)
		same(t, "the body", a.body, "v1")
	}
	expect("recv hash miss fetch deliver log")
	expect("recv hash hit deliver log")
	s.clock.advance(2 * time.Minute)
	expect("recv hash miss error deliver log", "Fail: 1")
	same(t, "the body once the origin is back", s.get("/").body, "v2")
}

func TestStartRefuses(t *testing.T) {
	taken := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin())
	start := func(vcl string, adjust func(*ServerConfig)) error {
		config := (&site{TB: t, dir: t.TempDir()}).configure(files{"main.vcl": vcl}, countingOrigin())
		config.Loaded = nil
		adjust(&config)
		_, err := Start(config)
		return err
	}
	if err := start("sub {", func(*ServerConfig) {}); !errors.As(err, new(*CompileError)) {
		t.Errorf("broken code: %v", err)
	}
	err := start(numbered(1), func(c *ServerConfig) { c.Admin = taken.Addr(HTTPPort).String() })
	if refused, ok := errors.AsType[*ListenError](err); !ok || refused.Port != AdminPort {
		t.Errorf("a taken port: %v", err)
	}
	if err := start(numbered(1), func(c *ServerConfig) { c.Admin = ":0" }); !errors.Is(err, ErrTokenNeeded) {
		t.Errorf("an open admin port: %v", err)
	}
	if err := start(numbered(1), func(c *ServerConfig) { c.HTTPS, c.CertFile = anyPort, "none.pem" }); !errors.Is(err,
		os.ErrNotExist) {
		t.Errorf("a missing certificate: %v", err)
	}
}

func TestOutageIsReportedOnce(t *testing.T) {
	// Nothing listens on a client's port, and nothing else can take it.
	gone := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin()).connect(HTTPPort).LocalAddr()
	s := startSite(t, files{
		"main.vcl": numbered(1), "vcl.toml": "main = 'main.vcl'\n[backends.app]\nurl = 'http://" + gone.String() + "'",
	}, nil)
	for range 3 {
		same(t, "the status", s.get("/").Status, "503 connection refused")
	}
	same(t, "the number of reports", len(s.reports), 1)
	holds(t, receive(t, s.reports).Error(), "cannot reach backend app at "+gone.String()+": ")
}

func TestLogsGoToTheirEndpoints(t *testing.T) {
	rest := make(chan string, 2)
	s := startSite(t, files{
		"vcl.toml": "main = 'main.vcl'\n[logs]\naccess = 'logs/access.log'",
		"main.vcl": `sub vcl_log {
  log "syslog " req.service_id " access :: " resp.status " " req.url;
  log "syslog " req.service_id " audit :: seen";
  log "bare";
}`,
	}, countingOrigin(), func(c *ServerConfig) {
		c.Edge.Log = func(endpoint, line string) { rest <- endpoint + "|" + line }
	})
	for _, url := range []string{"/a", "/b"} {
		s.get(url)
		same(t, "a line with no file", receive(t, rest), "audit|seen")
		same(t, "a line with no endpoint", receive(t, rest), "|bare")
		s.save("vcl.toml", "main = 'main.vcl'\nlogs.access = 'logs/access.log'") // a reload must not empty it
	}
	text, _ := os.ReadFile(filepath.Join(s.dir, "logs", "access.log"))
	same(t, "the file", string(text), "200 /a\n200 /b\n")
}

type transportFunc func(*message.Fetch) (*message.Response, error)

func (f transportFunc) RoundTrip(fetch *message.Fetch) (*message.Response, error) { return f(fetch) }

type panickingBody struct{ io.Closer }

func (panickingBody) Read([]byte) (int, error) { panic("oops") }

func TestPanicCostsOneRequest(t *testing.T) {
	faulty := transportFunc(func(f *message.Fetch) (*message.Response, error) {
		response := &message.Response{Status: http.StatusOK}
		switch f.Header.Get(message.NewName("Panic")) {
		case "head":
			panic("oops")
		case "body":
			response.Body = message.Body{Stream: panickingBody{io.NopCloser(nil)}, Length: 9}
		}
		return response, nil
	})
	s := startSite(t, files{"main.vcl": "sub vcl_fetch { set beresp.do_stream = true; }"}, countingOrigin(),
		func(c *ServerConfig) { c.Edge.Transport = faulty })

	same(t, "the status", s.get("/a", "Panic: head").StatusCode, http.StatusInternalServerError)
	same(t, "the next for that key", s.get("/a").StatusCode, http.StatusOK)

	c := s.connect(HTTPPort)
	c.send("GET /b", "", "Panic: body")
	if _, err := c.read(); err == nil {
		t.Error("a body that panicked came as whole")
	}
	holds(t, receive(t, s.reports).Error(), "a background task panicked", "oops")
	same(t, "the next for that key", s.get("/b").StatusCode, http.StatusOK)
}

// heldOrigin answers each request once it is released, or never.
func heldOrigin() (origin http.Handler, arrived, release chan bool) {
	arrived, release = make(chan bool, 100), make(chan bool, 100)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		arrived <- true
		select {
		case <-release:
			w.Header().Set("Cache-Control", "max-age=60, stale-while-revalidate=600")
			_, _ = io.WriteString(w, "held")
		case <-r.Context().Done():
		}
	}), arrived, release
}

func TestHangUpStrandsNobody(t *testing.T) {
	origin, arrived, release := heldOrigin()
	s := startSite(t, files{"main.vcl": numbered(1)}, origin, func(c *ServerConfig) { c.Edge.Nodes = 1 })
	first, second := s.connect(HTTPPort), s.connect(HTTPPort)
	first.send("GET /", "")
	receive(t, arrived)
	second.send("GET /", "")
	first.Close()
	release <- true
	same(t, "the second client's body", s.mustRead(second).body, "held")
	same(t, "further fetches", len(arrived), 0)
}

func TestShutdownDrains(t *testing.T) {
	origin, arrived, release := heldOrigin()
	s := startSite(t, files{"main.vcl": numbered(1)}, origin)
	idle, busy := s.connect(HTTPPort), s.connect(HTTPPort)
	busy.send("GET /", "")
	receive(t, arrived)
	ended := make(chan error)
	go func() { ended <- s.Shutdown(context.Background()) }()
	if _, err := idle.read(); err == nil {
		t.Error("an idle connection was answered")
	}
	release <- true
	a := s.mustRead(busy)
	same(t, "the body in flight", a.body, "held")
	same(t, "closing", a.Close, true)
	same(t, "the error", receive(t, ended), nil)
}

func TestShutdownCutsBackgroundFetches(t *testing.T) {
	origin, arrived, release := heldOrigin()
	patient := `backend app { .host = "127.0.0.1"; .first_byte_timeout = 600s; }`
	s := startSite(t, files{"main.vcl": patient}, origin, func(c *ServerConfig) { c.Edge.Nodes = 1 })
	release <- true
	s.get("/")
	s.clock.advance(2 * time.Minute)
	same(t, "the stale body", s.get("/").body, "held")
	receive(t, arrived)
	receive(t, arrived)
	s.shutDown()
	same(t, "reports", len(s.reports), 0)
}
