package edge

import (
	"math"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// lookup looks in this node's cache. Unless that settles the request, it waits
// for whoever is fetching the key, or claims the key itself.
func lookup(tx *transaction) state {
	query := tx.query()
	found := tx.entry.lookUp(tx.node.cache, &query)
	if found.Fresh(query.Now) {
		return tx.foundFresh()
	}
	if expiredMarker := found.Object != nil && found.IsMarker(); expiredMarker || tx.Req.IgnoreBusy {
		tx.entry.forget() // it may be neither served stale nor revalidated
	}
	switch {
	case tx.serveStale(query.Now):
		tx.setCacheState(builtin.CacheHitStale)
		return hit
	case found.Wait != nil:
		if !tx.outcome.waited {
			tx.outcome.waited, tx.entry.joined = true, found.Stamp
			tx.record.note("waits for another request's fetch")
		}
		tx.edge.config.Scheduler.Await(found.Wait, "another request's fetch of "+tx.Req.URL)
		return lookup
	case found.Rivals >= builtin.MaxBusyVariants:
		tx.record.overLimit("variants", "fetches of one key at once", int64(found.Rivals)+1, builtin.MaxBusyVariants)
		return tx.fail(message.TooManyVariants)
	}
	return tx.afterClaim()
}

func (tx *transaction) query() cache.Query {
	q := cache.Query{Key: tx.key(), Header: tx.Req.Header, Now: tx.now(), Claim: cache.Fetching}
	if tx.clusters() {
		q.Claim = cache.Forwarding
	}
	if tx.Req.AlwaysMiss {
		// It still collapses, so it takes what was stored while it waited.
		q.After = math.MaxUint64
		if tx.outcome.waited {
			q.After = tx.entry.joined
		}
	}
	switch {
	case tx.Req.IgnoreBusy, hasLooped(&tx.Route):
		q.Ignore = cache.AnyClaim
	case tx.standIn:
		// The secondary's own clients wait on the primary, which waits on this.
		q.Ignore = cache.Forwarding
	}
	return q
}

// afterClaim is where a request goes once it holds the key on this node.
func (tx *transaction) afterClaim() state {
	if tx.clusters() {
		return handOff
	}
	return miss
}

func (tx *transaction) foundFresh() state {
	switch {
	case tx.entry.stored.IsMarker():
		tx.record.note("found a hit-for-pass marker")
		tx.setCacheState(builtin.CacheHitPass)
		return pass
	case tx.Req.IsBackgroundFetch:
		tx.setCacheState(builtin.CacheHit)
		tx.loadObj(tx.entry.stored, tx.entry.lookedUp)
		return tx.resumeOnDeliveryNode(deliver)
	}
	tx.setCacheState(builtin.CacheHit)
	return hit
}

// serveStale decides whether the expired object is a hit with no help from VCL.
func (tx *transaction) serveStale(now time.Time) bool {
	switch usable := tx.entry.staleness(&tx.Req, now); {
	case tx.Req.IsBackgroundFetch:
		return false
	case usable.whileRevalidating:
		tx.record.note("serves a stale object while it is revalidated")
		if tx.entry.claim != nil {
			tx.fetchInBackground()
		}
		tx.Resp.StaleIsRevalidating = true
	case usable.ifError && !tx.host.Healthy(tx.Req.Backend):
		tx.record.note("serves a stale object, since the backend is sick")
		tx.entry.release()
		tx.Resp.StaleIsError = true
	default:
		return false
	}
	tx.Resp.Stale = true
	return true
}

// bypassCache gives up the key on this node and on the one that sent the
// request here, since passes do not queue.
func (tx *transaction) bypassCache() {
	tx.entry.release()
	if tx.sender != nil {
		tx.sender.entry.release()
	}
	tx.entry.forget()
	tx.dropAnswer()
}
