package localserve

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/vcl/vcl/parse/project"
)

const (
	anyPort = "127.0.0.1:0"
	// forever is how long a test waits for what should come at once.
	forever = time.Minute
)

// files maps the names in a service's folder to their text.
type files map[string]string

// A site is a server on loopback, with its folder and what it has reported.
type site struct {
	testing.TB
	*Server
	dir     string
	loads   chan Load
	reports chan error
}

// startSite serves a folder. Every backend points at origin, if there is one.
func startSite(t testing.TB, service files, origin http.Handler, adjust ...func(*ServerConfig)) *site {
	t.Helper()
	s := &site{TB: t, dir: nearestFolder(t.TempDir()), loads: make(chan Load, 100), reports: make(chan error, 100)}
	config := s.configure(service, origin)
	for _, change := range adjust {
		change(&config)
	}
	var err error
	if s.Server, err = Start(config); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.shutDown)
	return s
}

func (s *site) configure(service files, origin http.Handler) ServerConfig {
	for name, text := range service {
		saveFile(s, filepath.Join(s.dir, name), text)
	}
	var originURL string
	if origin != nil {
		server := httptest.NewServer(origin)
		s.Cleanup(server.Close)
		originURL = server.URL
	}
	return ServerConfig{
		HTTP: anyPort, Admin: anyPort,
		Load: func() (*project.Service, error) {
			service, err := project.Load(project.Disk(), filepath.Join(s.dir, "main.vcl"), project.Options{})
			if err == nil && originURL != "" {
				service.Origin, err = project.ParseOrigin(originURL)
			}
			return service, err
		},
		Loaded: func(load Load) {
			if len(load.Changed) > 0 {
				s.loads <- load
			}
		},
		Report: func(err error) {
			select {
			case s.reports <- err:
			default: // no test looks at so many
			}
		},
	}
}

func (s *site) shutDown() {
	ctx, cancel := context.WithTimeout(context.Background(), forever)
	defer cancel()
	if err := s.Shutdown(ctx); err != nil {
		s.Error("shutting down:", err)
	}
}

func receive[T any](t testing.TB, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(forever):
		t.Fatal("nothing came")
	}
	return value
}

// save returns once the server has tried the new text.
func (s *site) save(name, text string) Load {
	s.Helper()
	saveFile(s, filepath.Join(s.dir, name), text)
	return receive(s, s.loads)
}

// A client is one connection. Unlike net/http's, it sends exactly what it is
// given, and never hides a failure by trying again.
type client struct {
	net.Conn
	in *bufio.Reader
}

func (s *site) dial(port Port) (*client, error) {
	conn, err := net.Dial("tcp", s.Addr(port).String())
	if err != nil {
		return nil, err
	}
	return &client{conn, bufio.NewReader(conn)}, nil
}

func (s *site) connect(port Port) *client {
	s.Helper()
	c, err := s.dial(port)
	if err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { c.Close() })
	return c
}

// send writes a request such as "GET /". Its host is localhost unless a header says.
func (c *client) send(request, body string, headers ...string) {
	head := strings.Join(append([]string{request + " HTTP/1.1"}, headers...), "\r\n")
	if !strings.Contains(head, "\nHost:") {
		head += "\r\nHost: localhost"
	}
	if body != "" {
		head += fmt.Sprint("\r\nContent-Length: ", len(body))
	}
	_ = c.SetDeadline(time.Now().Add(forever))
	_, _ = io.WriteString(c, head+"\r\n\r\n"+body) // a failure shows in the answer
}

type answer struct {
	*http.Response
	body string
}

func (c *client) read() (answer, error) {
	response, err := http.ReadResponse(c.in, nil)
	if err != nil {
		return answer{}, err
	}
	body, err := io.ReadAll(response.Body)
	return answer{response, string(body)}, err
}

func (s *site) mustRead(c *client) answer {
	s.Helper()
	a, err := c.read()
	if err != nil {
		s.Fatal(err)
	}
	return a
}

func (s *site) ask(port Port, request, body string, headers ...string) answer {
	s.Helper()
	c := s.connect(port)
	defer c.Close()
	c.send(request, body, headers...)
	return s.mustRead(c)
}

func (s *site) get(url string, headers ...string) answer {
	s.Helper()
	return s.ask(HTTPPort, "GET "+url, "", headers...)
}

func same[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func holds(t testing.TB, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("no %s in %s", want, text)
		}
	}
}

// countingOrigin answers "v1", "v2" and so on, to be cached for a minute.
func countingOrigin() http.Handler {
	var count atomic.Int32
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "max-age=60, stale-if-error=600")
		w.Header().Set("Surrogate-Key", cmp.Or(r.URL.Query().Get("key"), "page"))
		fmt.Fprint(w, "v", count.Add(1))
	})
}
