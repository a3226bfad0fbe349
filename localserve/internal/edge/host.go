package edge

import (
	"math/rand/v2"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
)

// These methods make a transaction the vm.Host of its VCL.

func (tx *transaction) Now() time.Time   { return tx.edge.config.Now() }
func (tx *transaction) Rand() *rand.Rand { return tx.edge.config.Rand }

func (tx *transaction) Healthy(b *check.Backend) bool { return tx.balancer().healthy(b) }

func (tx *transaction) Connections(b *check.Backend) int {
	return tx.version.origins[b.Index].connections(tx.node)
}

func (tx *transaction) CanShield(b *check.Backend) bool {
	if !b.IsShield() || b.Director.POP == tx.node.POP || !tx.Healthy(b) {
		return false
	}
	_, there := countVisits(tx.Req.Header, b.Director.POP)
	return there == 0
}

func (tx *transaction) StaleExists() bool {
	usable := stalenessOf(&tx.stored, &tx.Req, tx.Now())
	return usable.whileRevalidating || usable.ifError
}

func (tx *transaction) Log(line string) {
	if log := tx.edge.config.Log; log != nil {
		log(trace.SplitLog(line))
	}
}

func (tx *transaction) EarlyHints(h message.Header) {
	if client, ok := tx.responder.(interface{ EarlyHints(message.Header) }); ok {
		client.EarlyHints(h)
	}
}
