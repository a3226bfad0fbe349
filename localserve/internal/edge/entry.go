package edge

import (
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
)

// A cacheEntry is a request's hold on its key in one node's cache.
type cacheEntry struct {
	cache *cache.Cache
	key   cache.Key
	// claim, if not nil, makes other requests for the key wait for this one.
	claim *cache.Claim
	// stored is what the lookup found, fresh or not, and lookedUp is when.
	stored   cache.Copy
	lookedUp time.Time
	// joined is when the request first joined a waiting list.
	joined cache.Stamp
}

// lookUp asks c, and holds on to the copy and the claim that it gives.
func (e *cacheEntry) lookUp(c *cache.Cache, q *cache.Query) cache.Result {
	found := c.Lookup(q)
	e.cache, e.key, e.lookedUp = c, q.Key, q.Now
	e.stored, e.claim = found.Copy, found.Claim
	return found
}

// release gives up the claim, if there is one, and so wakes the waiting list.
func (e *cacheEntry) release() {
	e.claim.Release()
	e.claim = nil
}

// forget makes the request go on as if the lookup had found nothing.
func (e *cacheEntry) forget() { e.stored = cache.Copy{} }

// handOver returns the entry for another request, which takes the claim with it.
func (e *cacheEntry) handOver() cacheEntry {
	other := *e
	e.claim = nil
	return other
}

// store puts a copy in place of any stale one, and wakes those who wait for it.
// It reports whether another variant had to make room.
func (e *cacheEntry) store(request message.Header, held cache.Copy) (displaced bool) {
	displaced = e.cache.Store(e.key, request, held)
	e.forget()
	e.release()
	return displaced
}

// countStaleHit counts a hit that the lookup could not, since it knows only of fresh ones.
func (e *cacheEntry) countStaleHit(held cache.Copy, now time.Time) {
	e.cache.Update(e.key, held.Object, func(c *cache.Copy) { c.Hits, c.LastUse = held.Hits, now })
}

// changeLifetime moves the expiry of this node's copy, and sets its stale-if-error.
func (e *cacheEntry) changeLifetime(by, staleIfError time.Duration) {
	edited, expires := *e.stored.Object, e.stored.Expires.Add(by)
	edited.StaleIfError = staleIfError
	e.cache.Update(e.key, e.stored.Object, func(c *cache.Copy) { c.Object, c.Expires = &edited, expires })
	e.stored.Object, e.stored.Expires = &edited, expires
}

// A staleness says for what an expired object may still serve.
type staleness struct{ whileRevalidating, ifError bool }

// staleness holds the stored copy's windows against the limits that a request puts on them.
func (e *cacheEntry) staleness(req *vm.Request, now time.Time) staleness {
	held := &e.stored
	if held.Object == nil || now.Before(held.Expires) {
		return staleness{}
	}
	expiredFor := now.Sub(held.Expires)
	return staleness{
		whileRevalidating: expiredFor < min(held.StaleWhileRevalidate, req.MaxStaleWhileRevalidate),
		ifError:           expiredFor < min(held.StaleIfError, req.MaxStaleIfError),
	}
}
