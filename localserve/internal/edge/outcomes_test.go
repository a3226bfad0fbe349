package edge

import (
	"crypto/sha256"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

// deferred keeps background work until the test runs it.
type deferred struct {
	Scheduler
	tasks []func()
}

func (d *deferred) Go(task func()) { d.tasks = append(d.tasks, task) }

func TestBackgroundFetchSaysHowItEnded(t *testing.T) {
	for exit, want := range map[string]string{
		"return(fetch)": "MISS-CLUSTER",
		"return(pass)":  "BG-ERROR-PASS-CLUSTER",
		"error 600":     "BG-ERROR-ERROR-CLUSTER",
	} {
		r, later := newRig(t, "sub vcl_miss { if (req.is_background_fetch) { "+exit+"; } }"), new(deferred)
		r.config.Scheduler = later
		r.config.Now = func() time.Time { return time.Unix(1e9, 0) }
		r.answer = respondWith("Cache-Control: max-age=0, stale-while-revalidate=60", "ok")
		r.get("/", "Vcl-Node: 1")
		r.get("/", "Vcl-Node: 1")
		if r.last.CacheState != "HIT-STALE" || len(later.tasks) != 1 {
			t.Fatalf("%s: a %s started %d background fetches", exit, r.last.CacheState, len(later.tasks))
		}
		if later.tasks[0](); r.last.CacheState != want {
			t.Errorf("%s: the background fetch ended as %s, want %s", exit, r.last.CacheState, want)
		}
	}
}

func TestTooManyFetchesOfOneKey(t *testing.T) {
	r := newRig(t,
		`sub vcl_recv { set req.hash_ignore_busy = true; } sub vcl_hash { set req.hash += "k"; return(hash); }`)
	busy := cache.Query{
		Key: cache.Key{Digest: sha256.Sum256([]byte("k#"))}, Claim: cache.Fetching, Ignore: cache.AnyClaim,
	}
	var last *cache.Claim
	for range builtin.MaxBusyVariants {
		last = r.home.node("1").cache.Lookup(&busy).Claim
	}
	if got := r.get("/", "Vcl-Node: 1"); got.Reason != "Too many variants" {
		t.Errorf("past the limit: %d %s", got.Status, got.Reason)
	}
	last.Release()
	if got := r.get("/", "Vcl-Node: 1"); got.Status != http.StatusOK {
		t.Errorf("at the limit: %d %s", got.Status, got.Reason)
	}
}

func TestOnlyAHeldUploadSurvivesARestart(t *testing.T) {
	for size, want := range map[int]int{
		maxHeldUpload:     http.StatusOK,
		maxHeldUpload + 1: http.StatusServiceUnavailable,
	} {
		r := newRig(t, "sub vcl_fetch { if (req.restarts == 0) { restart; } }")
		body := message.Body{
			Stream: io.NopCloser(strings.NewReader(strings.Repeat("x", size))), Length: message.UnknownLength,
		}
		var captured captureResponder
		r.Serve(localClient, &message.Request{Method: http.MethodPost, URL: "/", Body: body}, &captured)
		if got := captured.response.Status; got != want {
			t.Errorf("with a body of %d bytes: status %d, want %d", size, got, want)
		}
	}
}

func TestChallengeSaysThatItCannotRun(t *testing.T) {
	r := newRig(t, "sub vcl_recv { return(challenge); }")
	got := r.get("/", "")
	if got.Status != http.StatusServiceUnavailable || !strings.Contains(string(got.Body.Bytes), "cannot run locally") {
		t.Errorf("got %d %q", got.Status, got.Body.Bytes)
	}
	for _, e := range r.last.Events {
		if e.Kind == trace.Fault {
			return
		}
	}
	t.Error("the trace has no fault")
}

func TestEdgeWithNoServiceSaysSoInItsTrace(t *testing.T) {
	r := new(rig)
	r.Edge = New(Config{Nodes: 1, Now: time.Now, Observe: func(t *trace.Trace) { r.last = t }}, vm.NewStore())
	r.SetDetail(trace.Statements)
	r.get("/", "")
	if got := r.last.Response; string(got.Body.Bytes) != "no service is loaded\n" {
		t.Errorf("the trace has %d %q", got.Status, got.Body.Bytes)
	}
}
