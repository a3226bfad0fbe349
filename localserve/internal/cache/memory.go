package cache

import (
	"slices"
	"sync"
	"time"
)

// Memory bounds a set of caches, by dropping what was used least recently.
// Its one lock guards them all, which keeps purges and eviction simple.
type Memory struct {
	mu     sync.Mutex
	caches []*Cache
	limit  int64
	used   int64
	stamp  Stamp
	// recent heads a ring of every entry, the most recently used first.
	recent entry
}

// An entry is a copy in its slot.
type entry struct {
	Copy
	slot       *slot
	stamp      Stamp
	prev, next *entry
}

// NewMemory returns room for limit bytes.
func NewMemory(limit int64) *Memory {
	m := &Memory{limit: limit}
	m.recent.prev, m.recent.next = &m.recent, &m.recent
	return m
}

// NewCache returns an empty cache that draws on m.
func (m *Memory) NewCache() *Cache {
	m.mu.Lock()
	defer m.mu.Unlock()
	c := &Cache{memory: m, slots: map[Key]*slot{}}
	m.caches = append(m.caches, c)
	return c
}

// Used returns how many bytes the caches hold.
func (m *Memory) Used() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.used
}

// A Purge is a way of removing objects.
type Purge struct {
	// Soft makes them expire at Now instead, so that they may be served stale.
	Soft bool
	Now  time.Time
}

// PurgeDigest purges every variant and block of a key, from every cache.
func (m *Memory) PurgeDigest(digest Digest, p Purge) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, c := range m.caches {
		if c.blocks > 0 {
			m.purgeWhere(p, func(e *entry) bool { return e.slot.key.Digest == digest })
			return
		}
		if s := c.slots[Key{Digest: digest}]; s != nil {
			for _, e := range slices.Clone(s.variants) {
				m.purge(e, p)
			}
		}
	}
}

// PurgeSurrogateKey purges every object that carries key, from every cache.
func (m *Memory) PurgeSurrogateKey(key string, p Purge) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.purgeWhere(p, func(e *entry) bool { return slices.Contains(e.SurrogateKeys, key) })
}

func (m *Memory) purgeWhere(p Purge, doomed func(*entry) bool) {
	for e := m.recent.next; e != &m.recent; {
		next := e.next
		if doomed(e) {
			m.purge(e, p)
		}
		e = next
	}
}

func (m *Memory) purge(e *entry, p Purge) {
	if !p.Soft {
		m.remove(e)
	} else if e.Fresh(p.Now) {
		e.Expires = p.Now
	}
}

func (m *Memory) add(s *slot, held Copy) {
	m.stamp++
	e := &entry{Copy: held, slot: s, stamp: m.stamp}
	s.variants = append(s.variants, e)
	m.link(e)
	m.used += e.size()
	m.hold(e.Body, +1)
}

func (m *Memory) remove(e *entry) {
	s := e.slot
	s.variants = slices.DeleteFunc(s.variants, func(other *entry) bool { return other == e })
	s.dropIfEmpty()
	e.unlink()
	m.used -= e.size()
	m.hold(e.Body, -1)
}

// hold changes the number of entries that hold a body, and charges for the
// body's present size if any does.
func (m *Memory) hold(b *Body, change int) {
	if b == nil {
		return
	}
	m.used -= b.charged
	b.charged = 0
	if b.holders += change; b.holders > 0 {
		b.charged = b.footprint()
	}
	m.used += b.charged
}

func (m *Memory) recharge(b *Body) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.hold(b, 0)
	m.evict()
}

func (m *Memory) evict() {
	for m.used > m.limit && m.recent.prev != &m.recent {
		m.remove(m.recent.prev)
	}
}

func (m *Memory) touch(e *entry) {
	if m.recent.next != e {
		e.unlink()
		m.link(e)
	}
}

func (m *Memory) link(e *entry) {
	e.prev, e.next = &m.recent, m.recent.next
	e.prev.next, e.next.prev = e, e
}

func (e *entry) unlink() { e.prev.next, e.next.prev = e.next, e.prev }
