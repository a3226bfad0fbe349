package localserve

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"runtime"
	"runtime/pprof"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var soakRequests = flag.Int("soak", 60, "how many requests each client of TestSoak makes")

const (
	soakClients = 64
	soakCache   = 8 << 20
	soakBody    = 64 << 10
	// soakSlack is for what is not the cache: the program, and idle connections.
	soakSlack = soakCache / 2
)

// soakVCL reads a URL as /BACKEND/WAY/ID.
const soakVCL = `
backend shielded { .host = "127.0.0.1"; .connect_timeout = 60s; .first_byte_timeout = 60s; .between_bytes_timeout = 60s; }
backend steady   { .host = "127.0.0.1"; .connect_timeout = 60s; .first_byte_timeout = 60s; .between_bytes_timeout = 60s; }
backend stalling { .host = "127.0.0.1"; .first_byte_timeout = 50ms; .between_bytes_timeout = 50ms; }
sub vcl_recv {
  set req.http.Began = "VERSION";
#FASTLY recv
  if (req.url ~ "^/(steady|breaking)/") { set req.backend = steady; }
  if (req.url ~ "^/stalling/") { set req.backend = stalling; }
  if (req.url ~ "/pass/") { return(pass); }
}
sub vcl_fetch {
#FASTLY fetch
  if (req.url ~ "/stream/") { set beresp.do_stream = true; }
  if (req.url ~ "/marker/") { return(pass); }
}
sub vcl_deliver {
#FASTLY deliver
  set resp.http.Began = req.http.Began;
  set resp.http.Ended = "VERSION";
  set resp.http.State = fastly_info.state;
}`

// soakText is a body that says, all along, which fetch of which URL it is.
func soakText(url, serial string) string {
	line := url + " " + serial + "\n"
	return strings.Repeat(line, soakBody/len(line)+1)[:soakBody]
}

// A soak is an origin that misbehaves under /breaking/ and /stalling/, and the
// tally of what its clients saw.
type soak struct {
	*site
	serial, cacheable              atomic.Int64
	whole, failed, hangUps, purges atomic.Int64
}

func (s *soak) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	serial := s.serial.Add(1)
	url, text := r.URL.Path, soakText(r.URL.Path, strconv.FormatInt(serial, 10))
	misbehave := func(turn int64) {
		switch {
		case serial%3 != turn:
		case strings.HasPrefix(url, "/stalling/"):
			<-r.Context().Done()
			panic(http.ErrAbortHandler)
		case strings.HasPrefix(url, "/breaking/"):
			conn, _, _ := http.NewResponseController(w).Hijack()
			if serial%5 < 2 {
				_ = conn.(*net.TCPConn).SetLinger(0) // a reset
			}
			conn.Close()
			panic(http.ErrAbortHandler)
		}
	}
	misbehave(0)
	w.Header().Set("Cache-Control", "max-age=60, stale-while-revalidate=60")
	w.Header().Set("Surrogate-Key", fmt.Sprint("k", serial%50))
	w.Header().Set("Serial", strconv.FormatInt(serial, 10))
	if serial%2 == 0 {
		w.Header().Set("Content-Length", strconv.Itoa(len(text)))
	}
	_, _ = io.WriteString(w, text[:soakBody/2])
	_ = http.NewResponseController(w).Flush()
	misbehave(1)
	_, _ = io.WriteString(w, text[soakBody/2:])
	if !strings.Contains(url, "/pass/") && !strings.Contains(url, "/marker/") {
		s.cacheable.Add(soakBody)
	}
}

func soakURL(random *rand.Rand) string {
	backends := []string{"steady", "steady", "steady", "steady", "shielded", "shielded", "breaking", "stalling"}
	ways := []string{"store", "store", "store", "stream", "stream", "stream", "pass", "marker"}
	ids := []int{2, 10000, 10000} // a few to collapse on, and many to fill the cache
	return fmt.Sprintf("/%s/%s/%d", backends[random.IntN(len(backends))],
		ways[random.IntN(len(ways))], random.IntN(ids[random.IntN(len(ids))]))
}

// judge says what is wrong with the outcome of a request, if anything.
func (s *soak) judge(url string, a answer, err error) error {
	stalling := strings.HasPrefix(url, "/stalling/")
	unreliable := stalling || strings.HasPrefix(url, "/breaking/")
	switch {
	case a.Response == nil:
		return fmt.Errorf("no response: %w", err)
	case a.Header.Get("Began") != a.Header.Get("Ended"):
		return fmt.Errorf("two versions ran: %v", a.Header)
	case a.StatusCode == http.StatusServiceUnavailable && unreliable:
		s.failed.Add(1)
		return nil
	case a.StatusCode != http.StatusOK:
		return fmt.Errorf("%s: %s", a.Status, a.body)
	case !strings.HasPrefix(soakText(url, a.Header.Get("Serial")), a.body):
		return fmt.Errorf("a wrong or mixed body, which starts %.60q", a.body)
	case len(a.body) == soakBody && err == nil:
		s.whole.Add(1)
		return nil
	// Like Fastly, the edge delivers what came before a stall, but must not store it.
	case err != nil && unreliable, stalling && !strings.HasPrefix(a.Header.Get("State"), "HIT"):
		s.failed.Add(1)
		return nil
	}
	return fmt.Errorf("%d bytes as %s, with error %v", len(a.body), a.Header.Get("State"), err) //nolint:errorlint // it may be nil
}

// visit makes requests on one connection until there is a reason to leave it.
func (s *soak) visit(random *rand.Rand, left *int) error {
	c, err := s.dial(HTTPPort)
	if err != nil {
		return err
	}
	defer c.Close()
	for *left > 0 {
		*left--
		url := soakURL(random)
		switch roll := random.IntN(40); {
		case roll < 4:
			c.send("GET "+url, "")
			_, _ = io.CopyN(io.Discard, c, int64(roll*100))
			s.hangUps.Add(1)
			return nil
		case roll == 4:
			c.send("PURGE "+strings.Replace(url, "/pass/", "/store/", 1), "",
				fmt.Sprint("Fastly-Soft-Purge: ", random.IntN(2)))
			if a, err := c.read(); err != nil || !strings.Contains(a.body, statusOK) {
				return fmt.Errorf("purging %s gave %q: %v", url, a.body, err) //nolint:errorlint // it may be nil
			}
			s.purges.Add(1)
		default:
			c.send("GET "+url, "")
			a, err := c.read()
			if fault := s.judge(url, a, err); fault != nil {
				return fmt.Errorf("%s: %w", url, fault)
			} else if err != nil {
				return nil
			}
		}
	}
	return nil
}

// meddle reloads, purges and moves the clock until the clients are done.
func (s *soak) meddle(done <-chan struct{}) (reloads int) {
	for {
		reloads++
		text := strings.ReplaceAll(soakVCL, "VERSION", strconv.Itoa(reloads))
		broken := reloads%4 == 0
		if broken {
			text += "sub {"
		}
		same(s, "refusing a reload", s.save("main.vcl", text).Err != nil, broken)
		s.call(fmt.Sprint("POST S/purge/k", reloads%50), "", http.StatusOK)
		s.purges.Add(1)
		if reloads%20 == 0 {
			s.call("POST S/purge_all", "", http.StatusOK)
		}
		s.clock.advance(15 * time.Second)
		select {
		case <-done:
			return reloads
		default:
		}
	}
}

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // pools take two
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestSoak(t *testing.T) {
	goroutines := runtime.NumGoroutine()
	t.Cleanup(func() { expectGoroutines(t, goroutines) })
	s := new(soak)
	s.site = startSite(t, files{
		"main.vcl": soakVCL,
		"vcl.toml": "main = 'main.vcl'\n[backends.shielded]\nshield = 'iad-va-us'",
	}, s, func(c *ServerConfig) { c.Edge.CacheBytes = soakCache })
	empty := liveHeap()

	var clients sync.WaitGroup
	for i := range soakClients {
		clients.Go(func() {
			random := rand.New(rand.NewPCG(1, uint64(i)))
			for left := *soakRequests; left > 0 && !t.Failed(); {
				if err := s.visit(random, &left); err != nil {
					t.Error(err)
				}
			}
		})
	}
	done := make(chan struct{})
	go func() { clients.Wait(); close(done) }()
	reloads := s.meddle(done)
	s.shutDown()

	grown, traffic := liveHeap()-empty, s.cacheable.Load()
	t.Logf("%d whole bodies, %d origin failures seen as such, %d hang-ups, %d purges, %d reloads; "+
		"%d MiB cacheable through %d MiB, heap +%.1f MiB",
		s.whole.Load(), s.failed.Load(), s.hangUps.Load(), s.purges.Load(), reloads,
		traffic>>20, soakCache>>20, float64(grown)/(1<<20))
	if traffic < 10*soakCache || s.failed.Load() == 0 {
		t.Error("the soak was too gentle to show anything")
	}
	if grown > soakCache+soakSlack {
		t.Error("the heap outgrew the cache's bound")
	}
	for len(s.reports) > 0 {
		if err := <-s.reports; strings.Contains(err.Error(), "panicked") {
			t.Error(err)
		}
	}
}

// expectGoroutines gives those that have been told to end their turn to do so.
func expectGoroutines(t *testing.T, want int) {
	for deadline := time.Now().Add(forever); runtime.NumGoroutine() > want; runtime.Gosched() {
		if time.Now().After(deadline) {
			_ = pprof.Lookup("goroutine").WriteTo(t.Output(), 1)
			t.Fatal("goroutines are left")
		}
	}
}
