package cache

import "slices"

// A ClaimKind is a set of reasons to hold a key.
type ClaimKind uint8

// The kinds of claim.
const (
	Fetching   ClaimKind = 1 << iota // this node is asking a backend
	Forwarding                       // this node is asking another of its POP
	AnyClaim   = Fetching | Forwarding
)

// A Claim is the busy placeholder that a miss leaves behind.
type Claim struct {
	slot     *slot
	kind     ClaimKind
	released chan struct{}
}

// Release wakes the waiting list. It does nothing on a nil claim, or twice.
func (c *Claim) Release() {
	if c == nil {
		return
	}
	s := c.slot
	s.cache.memory.mu.Lock()
	defer s.cache.memory.mu.Unlock()
	if i := slices.Index(s.claims, c); i >= 0 {
		s.claims = slices.Delete(s.claims, i, i+1)
		s.dropIfEmpty()
		close(c.released)
	}
}
