package edge

import (
	"crypto/sha256"
	"math"
	"slices"

	"github.com/pierrec/xxHash/xxHash64"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// A balancer says which backends are healthy for one request on one node, and
// chooses among a director's members.
type balancer struct {
	environment
	digest *[sha256.Size]byte
	client *vm.Client
}

func (bl *balancer) healthy(b *check.Backend) bool { return bl.fitness(b) == nil }

// fitness returns why a backend cannot be asked, or nil if it can.
func (bl *balancer) fitness(b *check.Backend) error {
	switch {
	case b == nil:
		return message.NoBackend
	case b.IsShield() && bl.edge.pop(b.Director.POP).down.Load():
		return message.Unhealthy
	case !bl.version.origins[b.Index].usable(saintKey{bl.node, *bl.digest}, bl.edge.config.Now):
		return message.Unhealthy
	case b.Director == nil || b.IsShield():
		return nil
	}
	total, healthy := 0, 0
	for _, m := range b.Director.Members {
		if total += m.Weight; bl.healthy(m.Backend) {
			healthy += m.Weight
		}
	}
	switch {
	case healthy == 0 && b.Director.Kind == check.ConsistentHashDirector:
		return message.AllUnhealthyInRing
	case healthy == 0:
		return message.AllUnhealthy
	case float64(healthy)*100 < b.Director.Quorum*float64(total):
		return message.NoQuorum
	}
	return nil
}

// choose follows directors down to an origin or a shield that has not been tried.
func (bl *balancer) choose(b *check.Backend, tried []*check.Backend) (*check.Backend, error) {
	if err := bl.fitness(b); err != nil {
		return nil, err
	}
	if b.Director == nil || b.IsShield() {
		return b, nil
	}
	var best *check.Backend
	bestScore := math.Inf(-1)
	for i, m := range b.Director.Members {
		if !bl.worthTrying(m, tried) {
			continue
		}
		if score := bl.score(b.Director, i); best == nil || score > bestScore {
			best, bestScore = m.Backend, score
		}
	}
	if best == nil {
		return nil, message.AllUnhealthy
	}
	return bl.choose(best, tried)
}

// worthTrying reports whether a member leads to a healthy backend that has not been tried.
func (bl *balancer) worthTrying(m check.Member, tried []*check.Backend) bool {
	b := m.Backend
	switch {
	case m.Weight <= 0 || slices.Contains(tried, b) || !bl.healthy(b):
		return false
	case len(tried) == 0 || b.Director == nil || b.IsShield():
		return true
	}
	return slices.ContainsFunc(b.Director.Members, func(inner check.Member) bool {
		return bl.worthTrying(inner, tried)
	})
}

// score ranks a director's ith member for this request. It is weighted
// rendezvous hashing, so the loss of a member moves only that member's share.
func (bl *balancer) score(d *check.Director, i int) float64 {
	m := d.Members[i]
	var draw uint64
	switch d.Kind {
	case check.FallbackDirector:
		return -float64(i)
	case check.RandomDirector:
		draw = bl.edge.config.Rand.Uint64()
	default:
		identity := m.ID
		if identity == "" {
			identity = m.Backend.Name
		}
		draw = xxHash64.Checksum(append(bl.directorKey(d), identity...), d.Seed)
	}
	uniform := (float64(draw>>11) + 0.5) / (1 << 53)
	return float64(m.Weight) / -math.Log(uniform)
}

func (bl *balancer) directorKey(d *check.Director) []byte {
	switch {
	case d.Kind != check.ClientDirector && !d.ByClient:
		return slices.Clone(bl.digest[:])
	case bl.client.Identity != "":
		return []byte(bl.client.Identity)
	}
	return []byte(bl.client.Addr.Addr().String())
}

// retriesOf returns how many more members may be tried after a failed connection.
func retriesOf(b *check.Backend) int {
	if b.Director == nil || b.Director.Kind != check.RandomDirector {
		return 0
	}
	return b.Director.Retries
}
