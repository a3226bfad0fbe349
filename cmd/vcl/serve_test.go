package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// A served is a running "vcl serve", seen as its user sees it.
type served struct {
	*testing.T
	process *exec.Cmd
	output  *bufio.Scanner
	edge    string
}

// vclIn returns a command that is killed if it hangs. TestMain has put vcl on the path.
func vclIn(t *testing.T, dir string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	command := exec.CommandContext(ctx, "vcl", args...)
	command.Dir = dir
	return command
}

func startServe(t *testing.T, dir string, flags ...string) *served {
	t.Helper()
	s := &served{T: t, process: vclIn(t, dir, append([]string{"serve", "--listen", "0", "--admin", "0"}, flags...)...)}
	output, _ := s.process.StdoutPipe() // it fails only if called twice
	s.process.Stderr, s.output = s.process.Stdout, bufio.NewScanner(output)
	if err := s.process.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.process.Wait() }) // the test's context has ended it
	s.edge = s.await(`http://127\.0\.0\.1:\d+`)
	s.await("Ctrl-C ends")
	return s
}

// await reads the terminal up to a line that matches, and returns the match.
func (s *served) await(pattern string) string {
	s.Helper()
	var passed []string
	for wanted := regexp.MustCompile(pattern); s.output.Scan(); {
		if match := wanted.FindString(s.output.Text()); match != "" {
			return match
		}
		passed = append(passed, s.output.Text())
	}
	s.Fatalf("no line matches %s in:\n%s", pattern, strings.Join(passed, "\n"))
	return ""
}

// expect asks for a path with headers such as "Vcl-Node: 1", and wants text in the response.
func (s *served) expect(path, want string, headers ...string) {
	s.Helper()
	request, _ := http.NewRequest(http.MethodGet, s.edge+path, nil)
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Add(name, value)
	}
	var got strings.Builder
	response, err := new(http.Transport).RoundTrip(request)
	if err == nil {
		defer response.Body.Close()
		err = response.Write(&got)
	}
	if err != nil || !strings.Contains(got.String(), want) {
		s.Errorf("%s: got %q, %v; want %q", path, got.String(), err, want)
	}
}

func saveMain(t *testing.T, dir, text string) string {
	t.Helper()
	// Renaming lets the server see no half-written file, however slow the machine.
	draft := filepath.Join(dir, ".draft")
	if err := os.WriteFile(draft, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(draft, filepath.Join(dir, "main.vcl")); err != nil {
		t.Fatal(err)
	}
	return dir
}

func startOrigin(t *testing.T, handle http.HandlerFunc) *httptest.Server {
	origin := httptest.NewServer(handle)
	t.Cleanup(origin.Close)
	return origin
}

func TestServeAfterInit(t *testing.T) {
	dir := t.TempDir()
	if output, err := vclIn(t, dir, "init").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	s := startServe(t, dir)
	s.expect("/", "Hello from the edge")
	s.await(`^200 HIT-SYNTH +[\d.]+ms  GET /  recv hash error deliver log$`)

	text, _ := os.ReadFile(filepath.Join(dir, "main.vcl"))
	saveMain(t, dir, strings.Replace(string(text), "Hello", "Goodbye", 1))
	s.await(`^reloaded main\.vcl in`)
	s.expect("/", "Goodbye from the edge")

	saveMain(t, dir, "sub vcl_recv { set req.nope = 1; }")
	s.await(`--> main\.vcl:1:20`)
	s.await("the last good version is still serving")
	s.expect("/", "Goodbye from the edge")

	s.expect("/", "400 Bad Request", "Vcl-Node: 9")
	s.await(`^ +Vcl-Node: there is no node "9"`)
}

func TestServeFlagsShapeTheService(t *testing.T) {
	named := func(name string) string {
		return startOrigin(t, func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, "%s saw [%s]", name, r.Header.Get("Vcl-Client-Ip"))
		}).URL
	}
	dir := saveMain(t, t.TempDir(), `
backend F_pages { .host = "127.0.0.1"; .connect_timeout = 60s; }
backend F_api { .host = "127.0.0.1"; .connect_timeout = 60s; }
sub vcl_recv {
  #FASTLY recv
  if (req.url == "/api") { set req.backend = F_api; }
}
sub vcl_log { log "syslog " req.service_id " audit :: " client.ip " " server.datacenter; }`)
	s := startServe(t, dir, "--nodes", "1", "--origin", named("pages"), "--backend",
		"F_api="+named("api"), "--shield", "F_pages")
	s.expect("/", "Vcl-Flow: recv hash miss [ recv hash miss fetch deliver log ] fetch deliver log", "Vcl-Trace: 1")
	s.expect("/", "pages saw []")
	s.expect("/api", "api saw []", "Vcl-Client-Ip: 192.0.2.7", "Vcl-Pop: SYD")
	s.await(`^log audit: 192\.0\.2\.7 SYD$`)
}

func TestABackendFlagLeavesTheDefaultAlone(t *testing.T) {
	origin := startOrigin(t, http.NotFound).URL
	dir := saveMain(t, t.TempDir(), `
backend app { .host = "127.0.0.1"; }
sub vcl_recv {
  #FASTLY recv
  if (req.url == "/api") { set req.backend = F_api; }
  error 200 req.backend;
}`)
	s := startServe(t, dir, "--backend", "F_api="+origin, "--backend", "app="+origin)
	s.expect("/", "app\r\n")
	s.expect("/api", "F_api\r\n")
}

func TestServeExplainsTrouble(t *testing.T) {
	taken := startOrigin(t, http.NotFound).Listener.Addr().String()
	// Nothing listens on a client's port, and nothing else can take it.
	client, err := net.Dial("tcp", taken)
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	refusing := "http://" + client.LocalAddr().String()

	dir := saveMain(t, t.TempDir(), "sub vcl_recv {}")
	for _, flag := range []string{"--listen", "--admin", "--tls"} {
		command := vclIn(t, dir, "serve", "--origin", refusing, "--listen", "0", "--admin", "0", flag, taken)
		output, _ := command.CombinedOutput()
		want := regexp.MustCompile(`^vcl: cannot listen on ` + taken + `: .*, such as ` + flag + ` 127\.0\.0\.1:\d+\n$`)
		if status := command.ProcessState.ExitCode(); status != 2 || !want.Match(output) {
			t.Errorf("%s: status %d, %q", flag, status, output)
		}
	}
	s := startServe(t, dir, "--origin", refusing, "--quiet")
	s.expect("/", "503 connection refused")
	s.await(`^vcl: cannot reach backend F_origin at .* --backend F_origin=URL, or all with --origin URL$`)
}

func TestServeDrainsOnInterrupt(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("one process cannot interrupt another")
	}
	var running atomic.Pointer[served]
	origin := startOrigin(t, func(w http.ResponseWriter, _ *http.Request) {
		s := running.Load()
		_ = s.process.Process.Signal(os.Interrupt) // a failure shows in the wait
		s.await("waiting up to 10s for the requests in flight")
		_, _ = io.WriteString(w, "finished")
	})
	s := startServe(t, saveMain(t, t.TempDir(), "sub vcl_recv {}"), "--origin", origin.URL)
	running.Store(s)
	s.expect("/", "finished")
	if err := s.process.Wait(); err != nil {
		t.Error(err)
	}
}
