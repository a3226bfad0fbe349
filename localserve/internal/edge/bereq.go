package edge

import (
	"net/http"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

const (
	// clusterTimeout is how long a delivery node waits for its fetch node.
	clusterTimeout      = 60 * time.Second
	maxFirstByteTimeout = 600 * time.Second
)

// preparePass makes a bereq whose response will not be stored.
func (f *fetcher) preparePass() {
	f.passing = true
	f.copyReq()
}

// prepareUpgrade makes a bereq that passes on the client's wish to change protocols.
func (f *fetcher) prepareUpgrade() {
	f.preparePass()
	if protocol, ok := f.req.Header.Lookup(hUpgrade); ok {
		f.bereq.Header.Add(hConnection, "Upgrade")
		f.bereq.Header.Add(hUpgrade, protocol)
	}
}

// copyReq makes bereq a copy of req.
func (f *fetcher) copyReq() {
	b := f.bereq
	b.Method, b.URL = f.req.Method, f.req.URL
	copyHeader(&b.Header, f.req.Header)
	hopByHop.dropFrom(&b.Header)
	if f.isBlock() {
		narrowing.dropFrom(&b.Header)
		b.Header.Set(hRange, f.blockRange)
	}
	f.node.sign(&b.Header, f.req.XID)
	f.usualTimeouts = timeoutsOf(f.req.Backend)
	b.Timeouts, b.MaxReuseIdle = f.usualTimeouts, 0
}

// prepareMiss makes a bereq that asks for the whole object, or whether the
// stored one, if any, still holds.
func (f *fetcher) prepareMiss(stored *cache.Object) {
	f.copyReq()
	b := f.bereq
	if b.Method == http.MethodHead {
		b.Method = http.MethodGet
	}
	if !f.isBlock() {
		narrowing.dropFrom(&b.Header)
	}
	b.Header.Unset(hCacheControl)
	if !revalidatable(stored) {
		return
	}
	for _, pair := range [...][2]message.Name{{hETag, hIfNoneMatch}, {hLastModified, hIfModifiedSince}} {
		if validator, ok := stored.Header.Lookup(pair[0]); ok {
			b.Header.Set(pair[1], validator)
			f.validating = true
		}
	}
}

// revalidatable is false for an object that neither its origin nor VCL gave a
// lifetime, which Fastly fetches afresh.
func revalidatable(o *cache.Object) bool {
	if o == nil {
		return false
	}
	return max(o.TTL, o.StaleIfError, o.StaleWhileRevalidate) > 0 || readFreshness(o.Header, o.Fetched).explicit
}

// timeoutsOf returns a backend's timeouts. A director shows its first member's.
func timeoutsOf(b *check.Backend) check.Timeouts {
	switch {
	case b == nil:
		return check.Timeouts{}
	case b.Director != nil && len(b.Director.Members) > 0:
		return timeoutsOf(b.Director.Members[0].Backend)
	}
	return b.Timeouts
}

// timeouts returns those of the backend that is really asked, but for any
// that VCL has changed.
func (f *fetcher) timeouts(b *check.Backend) check.Timeouts {
	choose := func(set, usual, own time.Duration) time.Duration {
		if set != usual {
			return set
		}
		return own
	}
	set, usual, own := f.bereq.Timeouts, f.usualTimeouts, b.Timeouts
	t := check.Timeouts{
		Connect:      choose(set.Connect, usual.Connect, own.Connect),
		FirstByte:    min(choose(set.FirstByte, usual.FirstByte, own.FirstByte), maxFirstByteTimeout),
		BetweenBytes: choose(set.BetweenBytes, usual.BetweenBytes, own.BetweenBytes),
		Fetch:        choose(set.Fetch, usual.Fetch, own.Fetch),
	}
	if f.onFetchNode {
		t.FirstByte, t.BetweenBytes = min(t.FirstByte, clusterTimeout), min(t.BetweenBytes, clusterTimeout)
	}
	return t
}
