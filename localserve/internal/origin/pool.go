package origin

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

const (
	maxIdle          = 256 // for each destination
	defaultKeepAlive = time.Minute
	// A connection that was in use this recently is unlikely to have died.
	justUsed = 50 * time.Millisecond
)

// A pool holds idle connections, the most recently used last.
type pool struct {
	mu   sync.Mutex
	idle map[destination][]*conn
}

// take returns an idle connection, or nil. Making sure that one is alive costs
// a system call, which a busy pool spares a request that can be repeated.
func (p *pool) take(to destination, maxIdleTime time.Duration, repeatable bool) *conn {
	for {
		c := p.pop(to)
		if c == nil {
			return nil
		}
		idle := time.Since(c.idleSince)
		idleTooLong := maxIdleTime > 0 && idle >= maxIdleTime
		young := idle < c.keepAlive && !idleTooLong
		needsNoCheck := repeatable && idle < justUsed
		if young && (needsNoCheck || isQuiet(c.tcp)) {
			return c
		}
		c.close()
	}
}

func (p *pool) pop(to destination) *conn {
	p.mu.Lock()
	defer p.mu.Unlock()
	conns := p.idle[to]
	if len(conns) == 0 {
		return nil
	}
	last := len(conns) - 1
	c := conns[last]
	p.idle[to] = slices.Delete(conns, last, last+1)
	return c
}

// put reports whether the pool had room.
func (p *pool) put(c *conn) bool {
	c.idleSince, c.keepAlive = time.Now(), cmp.Or(c.keepAlive, defaultKeepAlive)
	p.mu.Lock()
	defer p.mu.Unlock()
	conns := p.idle[c.to]
	if len(conns) >= maxIdle {
		return false
	}
	// What a burst left at the bottom would otherwise never be looked at again.
	if len(conns) > 0 && c.idleSince.Sub(conns[0].idleSince) > conns[0].keepAlive {
		_ = conns[0].tcp.Close() // first, or the TLS above it could block
		conns[0].close()
		conns = slices.Delete(conns, 0, 1)
	}
	if p.idle == nil {
		p.idle = map[destination][]*conn{}
	}
	p.idle[c.to] = append(conns, c)
	return true
}
