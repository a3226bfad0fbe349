package vm

import (
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A world is a host whose clock stands still and whose chance is seeded.
type world struct {
	now    time.Time
	chance *rand.Rand
	sick   string
	lines  []string
	hints  message.Header
}

func newWorld() *world {
	return &world{now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC), chance: rand.New(rand.NewPCG(1, 2))}
}

func (w *world) Now() time.Time                  { return w.now }
func (w *world) Rand() *rand.Rand                { return w.chance }
func (w *world) Healthy(b *check.Backend) bool   { return b.Name != w.sick }
func (w *world) Connections(*check.Backend) int  { return 3 }
func (w *world) CanShield(b *check.Backend) bool { return b.IsShield() && w.Healthy(b) }
func (w *world) StaleExists() bool               { return false }
func (w *world) Log(line string)                 { w.lines = append(w.lines, line) }
func (w *world) EarlyHints(h message.Header)     { w.hints = append(w.hints, h...) }

var (
	london   = &Server{POP: "LHR", Hostname: "cache-lhr1001", Identity: "cache-lhr1001-LHR"}
	visitor  = netip.MustParseAddrPort("192.0.2.1:50000")
	hostName = message.NewName("Host")
)

// request readies c for GET http://example.com/.
func (w *world) request(c *Context) *Context {
	c.Reset()
	c.Host, c.Server, c.Client = w, london, Client{Addr: visitor, Requests: 1}
	c.Req.Method, c.Req.URL, c.Req.Proto, c.Req.Start = "GET", "/", "HTTP/1.1", w.now
	c.Req.HostHeader = "example.com"
	c.Req.Header.Add(hostName, c.Req.HostHeader)
	return c
}

// run runs a state and returns its log, with "|" between lines.
func (w *world) run(p *Program, c *Context, state builtin.State) string {
	w.lines = nil
	p.Run(c, state)
	return strings.Join(w.lines, "|")
}

func (w *world) recv(p *Program) string { return w.run(p, w.request(new(Context)), builtin.Recv) }

func serviceOf(text string) *project.Service {
	s := project.FromFile(source.New("main.vcl", text))
	s.Described, s.Fragment = true, false
	return s
}

func valid(t testing.TB) func(*check.Program, diag.List) *check.Program {
	return func(p *check.Program, problems diag.List) *check.Program {
		t.Helper()
		for _, d := range problems {
			if d.Severity == diag.Error {
				t.Fatal(d)
			}
		}
		return p
	}
}

func deploy(t testing.TB, checked *check.Program, store *Store) *Program {
	t.Helper()
	p, err := Compile(checked, store)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// checkRecv checks code, an expression or statements, as all of vcl_recv.
func checkRecv(t testing.TB, s *project.Service, code string) *check.Program {
	t.Helper()
	return valid(t)(check.Snippet(s, source.New("recv.vcl", code)))
}

func compileRecv(t testing.TB, declarations, code string) *Program {
	t.Helper()
	return deploy(t, checkRecv(t, serviceOf(declarations), code), NewStore())
}

func compileService(t testing.TB, text string) *Program {
	t.Helper()
	return deploy(t, valid(t)(check.Service(serviceOf(text))), NewStore())
}

func expect[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %#v\nwant %#v", what, got, want)
	}
}

func expectError(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
