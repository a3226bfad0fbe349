package edge

import (
	"math/rand/v2"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// These methods make a transaction the vm.Host of its VCL.

func (tx *transaction) Now() time.Time   { return tx.edge.config.Now() }
func (tx *transaction) Rand() *rand.Rand { return tx.edge.config.Rand }

func (tx *transaction) Healthy(b *check.Backend) bool { return tx.fitness(b) == nil }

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
	now := tx.Now()
	return tx.withinRevalidate(now) || tx.withinError(now)
}

func (tx *transaction) Log(line string) {
	if log := tx.edge.config.Log; log != nil {
		log(routeLog(line))
	}
}

// routeLog splits "syslog SERVICE ENDPOINT :: TEXT".
func routeLog(line string) (endpoint, text string) {
	prefix, text, ok := strings.Cut(line, " :: ")
	words := strings.SplitN(prefix, " ", 3)
	if !ok || len(words) < 3 || words[0] != "syslog" {
		return "", line
	}
	return strings.TrimSpace(words[2]), text
}

func (tx *transaction) EarlyHints(h message.Header) {
	if client, ok := tx.responder.(interface{ EarlyHints(message.Header) }); ok {
		client.EarlyHints(h)
	}
}
