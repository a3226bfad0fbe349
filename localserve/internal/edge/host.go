package edge

import (
	"math/rand/v2"
	"time"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
)

// A vclHost is the [vm.Host] of one request.
type vclHost struct {
	balancer
	req      *vm.Request
	entry    *cacheEntry
	delivery *delivery
}

func (h *vclHost) Now() time.Time   { return h.now() }
func (h *vclHost) Rand() *rand.Rand { return h.edge.config.Rand }

func (h *vclHost) Healthy(b *check.Backend) bool { return h.healthy(b) }

func (h *vclHost) Connections(b *check.Backend) int {
	return h.version.origins[b.Index].connections(h.node)
}

func (h *vclHost) CanShield(b *check.Backend) bool {
	if !b.IsShield() || b.Director.POP == h.node.POP || !h.healthy(b) {
		return false
	}
	_, there := countVisits(h.req.Header, b.Director.POP)
	return there == 0
}

func (h *vclHost) StaleExists() bool {
	usable := h.entry.staleness(h.req, h.now())
	return usable.whileRevalidating || usable.ifError
}

func (h *vclHost) Log(line string) {
	if log := h.edge.config.Log; log != nil {
		log(trace.SplitLog(line))
	}
}

func (h *vclHost) EarlyHints(hints message.Header) { h.delivery.sendEarlyHints(hints) }
