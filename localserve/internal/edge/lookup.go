package edge

import (
	"math"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// lookup looks in this node's cache. Unless that settles the request, it waits
// for whoever is fetching the key, or claims the key itself.
func lookup(tx *transaction) state {
	query := tx.query()
	found := tx.node.cache.Lookup(&query)
	tx.stored, tx.claim = found.Copy, found.Claim
	if found.Fresh(query.Now) {
		return tx.foundFresh()
	}
	if found.Object != nil && (found.IsMarker() || tx.Req.IgnoreBusy) {
		tx.stored = cache.Copy{}
	}
	switch {
	case tx.serveStale(query.Now):
		tx.setCacheState(builtin.CacheHitStale)
		return hit
	case found.Wait != nil:
		if !tx.outcome.waited {
			tx.outcome.waited, tx.joined = true, found.Stamp
			tx.note("waits for another request's fetch")
		}
		tx.edge.config.Scheduler.Await(found.Wait, "another request's fetch of "+tx.Req.URL)
		return lookup
	case found.Rivals >= builtin.MaxBusyVariants:
		tx.overLimit("variants", "fetches of one key at once", int64(found.Rivals)+1, builtin.MaxBusyVariants)
		return tx.fail(message.TooManyVariants)
	}
	return tx.afterClaim()
}

func (tx *transaction) query() cache.Query {
	q := cache.Query{Key: tx.key(), Header: tx.Req.Header, Now: tx.Now(), Claim: cache.Fetching}
	if tx.clusters() {
		q.Claim = cache.Forwarding
	}
	if tx.Req.AlwaysMiss {
		// It still collapses, so it takes what was stored while it waited.
		q.After = math.MaxUint64
		if tx.outcome.waited {
			q.After = tx.joined
		}
	}
	switch {
	case tx.Req.IgnoreBusy, tx.hasLooped():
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
	case tx.stored.IsMarker():
		tx.note("found a hit-for-pass marker")
		tx.setCacheState(builtin.CacheHitPass)
		return pass
	case tx.Req.IsBackgroundFetch:
		tx.setCacheState(builtin.CacheHit)
		tx.loadObj(tx.stored)
		return tx.resumeOnDeliveryNode(deliver)
	}
	tx.setCacheState(builtin.CacheHit)
	return hit
}

// serveStale decides whether the expired object is a hit with no help from VCL.
func (tx *transaction) serveStale(now time.Time) bool {
	switch usable := stalenessOf(&tx.stored, &tx.Req, now); {
	case tx.Req.IsBackgroundFetch:
		return false
	case usable.whileRevalidating:
		tx.note("serves a stale object while it is revalidated")
		if tx.claim != nil {
			tx.fetchInBackground()
		}
		tx.Resp.StaleIsRevalidating = true
	case usable.ifError && !tx.Healthy(tx.Req.Backend):
		tx.note("serves a stale object, since the backend is sick")
		tx.releaseClaim()
		tx.Resp.StaleIsError = true
	default:
		return false
	}
	tx.Resp.Stale = true
	return true
}

// A staleness says for what an expired object may still serve.
type staleness struct{ whileRevalidating, ifError bool }

// stalenessOf holds a copy's windows against the limits that a request puts on them.
func stalenessOf(held *cache.Copy, req *vm.Request, now time.Time) staleness {
	if held.Object == nil || now.Before(held.Expires) {
		return staleness{}
	}
	expiredFor := now.Sub(held.Expires)
	return staleness{
		whileRevalidating: expiredFor < min(held.StaleWhileRevalidate, req.MaxStaleWhileRevalidate),
		ifError:           expiredFor < min(held.StaleIfError, req.MaxStaleIfError),
	}
}

// bypassCache gives up the key on this node and on the one that sent the
// request here, since passes do not queue.
func (tx *transaction) bypassCache() {
	tx.releaseClaim()
	if tx.sender != nil {
		tx.sender.releaseClaim()
	}
	take(&tx.answer.body).Close()
	tx.passing, tx.validating, tx.stored, tx.answer = true, false, cache.Copy{}, answer{}
	tx.Obj = vm.Object{Header: tx.Obj.Header[:0]}
	tx.Resp.Stale, tx.Resp.StaleIsError, tx.Resp.StaleIsRevalidating = false, false, false
}

// loadObj makes a stored object the answer, and obj.
func (tx *transaction) loadObj(held cache.Copy) {
	now := tx.Now()
	tx.Obj = vm.Object{
		Status: held.Status,
		Reason: held.Reason,
		Header: append(tx.Obj.Header[:0], held.Header...),
		Lifetime: vm.Lifetime{
			TTL:                  held.Expires.Sub(now),
			StaleIfError:         held.StaleIfError,
			StaleWhileRevalidate: held.StaleWhileRevalidate,
		},
		Hits:      held.Hits,
		Age:       now.Sub(held.Born),
		Entered:   now.Sub(held.Fetched),
		LastUse:   now.Sub(held.LastUse),
		Cacheable: true,
		PCI:       held.PCI,
		HIPAA:     held.HIPAA,
	}
	tx.answer = answer{body: held.Body.Open(tx.edge.config.Scheduler), born: held.Born, esi: held.ESI}
	if held.Fresh(now) {
		tx.answer.shareable = held
	} else {
		// The lookup counts only the hits that it can settle alone.
		tx.node.cache.Update(tx.key(), held.Object, func(c *cache.Copy) { c.Hits, c.LastUse = held.Hits, now })
	}
}

// keepEdits applies to this node's copy what vcl_hit did to obj.ttl and obj.grace.
// Fastly takes no TTL there but zero.
func (tx *transaction) keepEdits(before vm.Lifetime) {
	if tx.Obj.TTL != before.TTL && tx.Obj.TTL != 0 {
		tx.note("ignores the new obj.ttl, since only 0s has an effect in vcl_hit")
		tx.Obj.TTL = before.TTL
	}
	if tx.Obj.Lifetime == before {
		return
	}
	edited := *tx.stored.Object
	edited.StaleIfError = tx.Obj.StaleIfError
	expires := tx.stored.Expires.Add(tx.Obj.TTL - before.TTL)
	tx.node.cache.Update(tx.key(), tx.stored.Object, func(c *cache.Copy) { c.Object, c.Expires = &edited, expires })
	tx.stored.Object, tx.stored.Expires = &edited, expires
	tx.answer.shareable = tx.stored
}
