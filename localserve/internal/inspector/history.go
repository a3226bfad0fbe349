package inspector

import (
	"slices"
	"sync"

	"github.com/vcl/vcl/localserve/trace"
)

// What the history keeps, at most.
const (
	maxRequests = 500
	maxBytes    = 32 << 20
	maxBody     = trace.MaxStreamed
)

// A History holds the latest requests. The zero History is empty, and safe for concurrent use.
type History struct {
	mu     sync.Mutex
	traces []*trace.Trace
	bytes  int
	added  uint64
}

// Add records a finished request, and forgets the oldest if need be.
func (h *History) Add(t *trace.Trace) {
	kept := *t
	if body := kept.Response.Body.Bytes; len(body) > maxBody {
		kept.Response.Body.Bytes, kept.Streamed = nil, slices.Clone(body[:maxBody])
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.traces, h.bytes, h.added = append(h.traces, &kept), h.bytes+weight(&kept), h.added+1
	for len(h.traces) > maxRequests || h.bytes > maxBytes {
		h.bytes -= weight(h.traces[0])
		h.traces[0], h.traces = nil, h.traces[1:]
	}
}

// since returns the requests that were added after the first few, how many
// have been added, and how many are kept.
func (h *History) since(few uint64) (traces []*trace.Trace, added uint64, kept int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	kept = len(h.traces)
	// More than were ever added is a page that outlived another server, and gets all.
	fresh := min(h.added-few, uint64(kept))
	return slices.Clone(h.traces[kept-int(fresh):]), h.added, kept
}

// weight estimates the memory that a trace holds.
func weight(t *trace.Trace) int {
	const perEvent = 200
	size := len(t.Request.URL) + t.Request.Header.Size() + len(t.Request.Body.Bytes)
	size += t.Response.Header.Size() + len(t.Response.Body.Bytes) + len(t.Streamed)
	for i := range t.Events {
		size += perEvent + len(t.Events[i].Value) + termWeight(t.Events[i].Term)
		if x := t.Events[i].Exchange; x != nil {
			size += len(x.Request.URL) + x.Request.Header.Size() + x.Response.Header.Size()
		}
	}
	return size
}

func termWeight(t *trace.Term) int {
	const perTerm = 80
	if t == nil {
		return 0
	}
	size := perTerm + len(t.Value)
	for _, part := range t.Parts {
		size += termWeight(part)
	}
	return size
}
