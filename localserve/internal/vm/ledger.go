package vm

import (
	"container/list"
	"strings"
	"sync"
	"time"
)

// maxEntries bounds the memory of one counter or box.
const maxEntries = 1 << 16

// A ledger holds values that expire. Each POP has its own entries.
// When it is full, the one that was written longest ago makes way.
type ledger[V any] struct {
	mu      sync.Mutex
	entries map[ledgerKey]*list.Element
	byAge   list.List // of *ledgerEntry[V], newest first
}

type ledgerKey struct{ pop, entry string }

type ledgerEntry[V any] struct {
	key     ledgerKey
	expires time.Time
	value   V
}

// read returns an entry's value, and whether it has one.
func (l *ledger[V]) read(c *Context, entry string) (value V, ok bool) {
	now := c.Host.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	if element := l.entries[ledgerKey{c.Server.POP, entry}]; element != nil {
		if e := element.Value.(*ledgerEntry[V]); now.Before(e.expires) {
			return e.value, true
		}
	}
	return value, false
}

// write changes an entry's value, and keeps it for that long from now.
func (l *ledger[V]) write(c *Context, entry string, life time.Duration, change func(*V)) {
	now, key := c.Host.Now(), ledgerKey{c.Server.POP, entry}
	l.mu.Lock()
	defer l.mu.Unlock()
	element := l.entries[key]
	if element == nil {
		l.makeRoom(now)
		key.entry = strings.Clone(entry) // or it would keep a request's memory alive
		element = l.byAge.PushFront(&ledgerEntry[V]{key: key})
		l.entries[key] = element
	}
	l.byAge.MoveToFront(element)
	e := element.Value.(*ledgerEntry[V])
	e.expires = now.Add(life)
	change(&e.value)
}

func (l *ledger[V]) clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = nil
	l.byAge.Init()
}

func (l *ledger[V]) makeRoom(now time.Time) {
	if l.entries == nil {
		l.entries = map[ledgerKey]*list.Element{}
	}
	for l.byAge.Len() > 0 {
		oldest := l.byAge.Back().Value.(*ledgerEntry[V])
		if l.byAge.Len() < maxEntries && now.Before(oldest.expires) {
			return
		}
		l.byAge.Remove(l.byAge.Back())
		delete(l.entries, oldest.key)
	}
}
