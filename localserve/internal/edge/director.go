package edge

import (
	"math"
	"slices"

	"github.com/pierrec/xxHash/xxHash64"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// fitness returns why a backend cannot be asked, or nil if it can.
func (tx *transaction) fitness(b *check.Backend) error {
	switch {
	case b == nil:
		return message.NoBackend
	case b.IsShield() && tx.edge.pop(b.Director.POP).down.Load():
		return message.Unhealthy
	case !tx.version.origins[b.Index].usable(tx):
		return message.Unhealthy
	case b.Director == nil || b.IsShield():
		return nil
	}
	total, healthy := 0, 0
	for _, m := range b.Director.Members {
		if total += m.Weight; tx.Healthy(m.Backend) {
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
func (tx *transaction) choose(b *check.Backend, tried []*check.Backend) (*check.Backend, error) {
	if err := tx.fitness(b); err != nil {
		return nil, err
	}
	if b.Director == nil || b.IsShield() {
		return b, nil
	}
	var best *check.Backend
	bestScore := math.Inf(-1)
	for i, m := range b.Director.Members {
		if !tx.worthTrying(m, tried) {
			continue
		}
		if score := tx.score(b.Director, i); best == nil || score > bestScore {
			best, bestScore = m.Backend, score
		}
	}
	if best == nil {
		return nil, message.AllUnhealthy
	}
	return tx.choose(best, tried)
}

// worthTrying reports whether a member leads to a healthy backend that has not been tried.
func (tx *transaction) worthTrying(m check.Member, tried []*check.Backend) bool {
	b := m.Backend
	switch {
	case m.Weight <= 0 || slices.Contains(tried, b) || !tx.Healthy(b):
		return false
	case len(tried) == 0 || b.Director == nil || b.IsShield():
		return true
	}
	return slices.ContainsFunc(b.Director.Members, func(inner check.Member) bool { return tx.worthTrying(inner, tried) })
}

// score ranks a director's ith member for this request. It is weighted
// rendezvous hashing, so the loss of a member moves only that member's share.
func (tx *transaction) score(d *check.Director, i int) float64 {
	m := d.Members[i]
	var draw uint64
	switch d.Kind {
	case check.FallbackDirector:
		return -float64(i)
	case check.RandomDirector:
		draw = tx.Rand().Uint64()
	default:
		identity := m.ID
		if identity == "" {
			identity = m.Backend.Name
		}
		draw = xxHash64.Checksum(append(tx.directorKey(d), identity...), d.Seed)
	}
	uniform := (float64(draw>>11) + 0.5) / (1 << 53)
	return float64(m.Weight) / -math.Log(uniform)
}

func (tx *transaction) directorKey(d *check.Director) []byte {
	switch {
	case d.Kind != check.ClientDirector && !d.ByClient:
		return slices.Clone(tx.Req.Digest[:])
	case tx.Client.Identity != "":
		return []byte(tx.Client.Identity)
	}
	return []byte(tx.Client.Addr.Addr().String())
}

// retriesOf returns how many more members may be tried after a failed connection.
func retriesOf(b *check.Backend) int {
	if b.Director == nil || b.Director.Kind != check.RandomDirector {
		return 0
	}
	return b.Director.Retries
}
