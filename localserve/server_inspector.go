package localserve

import (
	"net/http"
	"sync"
	"time"

	"github.com/vcl/vcl/localserve/internal/inspector"
	"github.com/vcl/vcl/localserve/trace"
)

// attentionSpan is how long tracing stays on after a page last asked for news.
// Browsers let a hidden tab ask once a minute.
const attentionSpan = 90 * time.Second

// inspection feeds the inspector. An edge that traces nothing for its own sake
// traces only while a page is open, and otherwise runs at full speed.
type inspection struct {
	inspector.Inspector
	mu   sync.Mutex
	idle *time.Timer
}

func (in *inspection) observe(options *Options) {
	next := options.Observe
	options.Observe = func(t *trace.Trace) {
		in.History.Add(t)
		if next != nil {
			next(t)
		}
	}
	if options.Detail != trace.Off {
		options.Detail = max(options.Detail, trace.Writes)
	}
}

func (s *Server) registerInspector(mux *http.ServeMux) {
	in := &s.inspection
	in.Edge, in.Now, in.Advance, in.WriteTest = s.edge.engine, s.clock.Now, s.clock.advance, s.config.WriteTest
	in.Watched = func() {
		if s.config.Edge.Detail == trace.Off {
			in.traceAwhile()
		}
	}
	in.Register(mux)
}

func (in *inspection) traceAwhile() {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.idle == nil {
		in.idle = time.AfterFunc(attentionSpan, func() { in.Edge.SetDetail(trace.Off) })
	}
	in.idle.Reset(attentionSpan)
	in.Edge.SetDetail(trace.Writes)
}
