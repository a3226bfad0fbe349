package edge

import (
	"io"
	"maps"
	"net"
	"sync"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// An originState is what the edge has learnt of a backend.
type originState struct {
	mu     sync.Mutex
	forced Health
	probes probeWindow
	// inUse counts connections by node, since each has its own pool.
	inUse map[*node]int
	// saints holds when each ban by beresp.saintmode ends.
	saints map[saintKey]time.Time
}

type saintKey struct {
	node   *node
	digest cache.Digest
}

// originFor returns the state of a newly deployed backend: the one that it had
// before, so that a reload does not make a sick backend well.
func (e *Edge) originFor(b *check.Backend) *originState {
	e.mu.Lock()
	defer e.mu.Unlock()
	o := e.origins[b.Name]
	if o == nil {
		o = &originState{inUse: map[*node]int{}, saints: map[saintKey]time.Time{}}
		e.origins[b.Name] = o
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.probes.configure(b)
	return o
}

func address(b *check.Backend) string { return net.JoinHostPort(b.Host, b.Port) }

// usable reports whether the backend is healthy, and not banned for this request.
func (o *originState) usable(key saintKey, now func() time.Time) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.saints) > 0 && now().Before(o.saints[key]) {
		return false
	}
	return o.healthy()
}

// ban keeps one key on one node away from the backend for a while.
func (o *originState) ban(key saintKey, now time.Time, length time.Duration) {
	o.mu.Lock()
	defer o.mu.Unlock()
	maps.DeleteFunc(o.saints, func(_ saintKey, until time.Time) bool { return !now.Before(until) })
	o.saints[key] = now.Add(length)
}

func (o *originState) connections(n *node) int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.inUse[n]
}

// roundTrip fetches on one of the node's connections, which stays in use
// until the response's body is closed.
func (o *originState) roundTrip(
	n *node, transport message.Transport, f *message.Fetch,
) (response *message.Response, err error) {
	if !o.occupy(n, f.Backend.MaxConnections) {
		return nil, message.TooManyConnections
	}
	defer func() {
		if response != nil && response.Body.Stream != nil {
			response.Body.Stream = &occupyingStream{response.Body.Stream, sync.OnceFunc(func() { o.vacate(n) })}
		} else {
			o.vacate(n)
		}
	}()
	return transport.RoundTrip(f)
}

func (o *originState) occupy(n *node, limit int) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if limit > 0 && o.inUse[n] >= limit {
		return false
	}
	o.inUse[n]++
	return true
}

func (o *originState) vacate(n *node) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.inUse[n]--
}

type occupyingStream struct {
	io.ReadCloser
	vacate func()
}

func (s *occupyingStream) Close() error {
	s.vacate()
	return s.ReadCloser.Close()
}
