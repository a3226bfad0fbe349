// Package cache stores objects for the nodes of an edge.
//
// Each node has a [Cache] of its own, with its own waiting lists. All draw on
// one [Memory], which bounds them together and counts a shared body once.
// The package knows what is stored and who is fetching; whether a stale object
// may be served is for the state machine to say.
package cache

import (
	"slices"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// A Digest is the hash of a cache key.
type Digest = [32]byte

// A Key names the variants of an object, or of one block of it.
type Key struct {
	Digest Digest
	// Block counts from 1 in segmented caching. It is 0 for a whole object.
	Block int64
}

// A Cache is one node's objects. It is safe for concurrent use.
type Cache struct {
	memory *Memory
	slots  map[Key]*slot
	blocks int // how many of the slots hold a block
}

// A slot is all that a cache knows of a key.
type slot struct {
	cache    *Cache
	key      Key
	variants []*entry // oldest first
	claims   []*Claim
}

// A Copy is an object as one node holds it.
type Copy struct {
	*Object
	// Expires is the object's own, unless a soft purge or VCL has moved it.
	Expires time.Time
	Hits    int64
	LastUse time.Time
}

// Fresh reports whether there is an object, and it has not expired.
func (c Copy) Fresh(now time.Time) bool { return c.Object != nil && now.Before(c.Expires) }

// A Query is a request's side of a lookup.
type Query struct {
	Key    Key
	Header message.Header
	Now    time.Time
	// After hides what was stored up to that [Result.Stamp].
	After Stamp
	// Ignore holds the kinds of claim not to wait for.
	Ignore ClaimKind
	// Claim is the kind of claim to take if nothing is fresh or worth waiting for.
	Claim ClaimKind
}

// A Stamp orders what was stored, even while the clock stands still.
type Stamp uint64

// A Result is the outcome of a lookup. Unless the copy is fresh, it has either
// a Wait or a Claim.
type Result struct {
	Copy
	// Wait is closed when the fetch that is under way has ended, however it did.
	Wait <-chan struct{}
	// Claim makes others wait until the caller releases it.
	Claim *Claim
	// Rivals counts the claims on the key that were ignored.
	Rivals int
	Stamp  Stamp
}

// Lookup finds the newest variant that suits a request, however stale.
func (c *Cache) Lookup(q *Query) Result {
	m := c.memory
	m.mu.Lock()
	defer m.mu.Unlock()
	s := c.slot(q.Key)
	result := Result{Stamp: m.stamp}
	if e := s.match(q); e != nil {
		result.Copy = e.Copy
		result.Hits++
		if m.touch(e); e.Fresh(q.Now) {
			e.Hits, e.LastUse = result.Hits, q.Now
			return result
		}
	}
	for _, claim := range s.claims {
		if claim.kind&q.Ignore == 0 {
			result.Wait = claim.released
			return result
		}
	}
	result.Rivals = len(s.claims)
	result.Claim = &Claim{slot: s, kind: q.Claim, released: make(chan struct{})}
	s.claims = append(s.claims, result.Claim)
	return result
}

// Store keeps a copy in place of the variants that would have suited the
// request that it answers. It reports whether the oldest had to make room.
func (c *Cache) Store(key Key, request message.Header, held Copy) (displaced bool) {
	m := c.memory
	m.mu.Lock()
	defer m.mu.Unlock()
	s := c.slot(key)
	old := slices.Clone(s.variants)
	m.add(s, held)
	for _, e := range old {
		if e.Variant.suits(request) || slices.Equal(e.Variant, held.Variant) {
			m.remove(e)
		}
	}
	if displaced = len(s.variants) > builtin.MaxVariants; displaced {
		m.remove(s.variants[0])
	}
	m.evict()
	return displaced
}

// Update changes the node's copy of an object, if it still has one.
func (c *Cache) Update(key Key, object *Object, change func(*Copy)) {
	c.memory.mu.Lock()
	defer c.memory.mu.Unlock()
	if s := c.slots[key]; s != nil {
		for _, e := range s.variants {
			if e.Object == object {
				change(&e.Copy)
			}
		}
	}
}

// An Item is a copy with its key.
type Item struct {
	Key Key
	Copy
}

// Items returns what the cache holds, in no order.
func (c *Cache) Items() []Item {
	c.memory.mu.Lock()
	defer c.memory.mu.Unlock()
	var items []Item
	for key, s := range c.slots {
		for _, e := range s.variants {
			items = append(items, Item{key, e.Copy})
		}
	}
	return items
}

// slot returns the key's slot. The caller must leave something in it.
func (c *Cache) slot(key Key) *slot {
	s := c.slots[key]
	if s == nil {
		s = &slot{cache: c, key: key}
		c.slots[key] = s
		if key.Block > 0 {
			c.blocks++
		}
	}
	return s
}

func (s *slot) match(q *Query) *entry {
	for _, e := range slices.Backward(s.variants) {
		if e.stamp > q.After && e.Variant.suits(q.Header) && !e.Body.failed() {
			return e
		}
	}
	return nil
}

func (s *slot) dropIfEmpty() {
	if len(s.variants) > 0 || len(s.claims) > 0 {
		return
	}
	delete(s.cache.slots, s.key)
	if s.key.Block > 0 {
		s.cache.blocks--
	}
}
