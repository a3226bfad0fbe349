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

// prepareBereq makes bereq a copy of req.
func (tx *transaction) prepareBereq() {
	b := &tx.Bereq
	b.Method, b.URL = tx.Req.Method, tx.Req.URL
	copyHeader(&b.Header, tx.Req.Header)
	hopByHop.dropFrom(&b.Header)
	if tx.block > 0 {
		narrowing.dropFrom(&b.Header)
		b.Header.Set(hRange, tx.blockRange())
	}
	tx.sign(&b.Header)
	tx.usualTimeouts = timeoutsOf(tx.Req.Backend)
	b.Timeouts, b.MaxReuseIdle = tx.usualTimeouts, 0
}

// prepareMiss makes a bereq that asks for the whole object, or whether the
// stored one still holds.
func (tx *transaction) prepareMiss() {
	tx.prepareBereq()
	b := &tx.Bereq
	if b.Method == http.MethodHead {
		b.Method = http.MethodGet
	}
	if tx.block == 0 {
		narrowing.dropFrom(&b.Header)
	}
	b.Header.Unset(hCacheControl)
	if !revalidatable(tx.stored.Object) {
		return
	}
	for _, pair := range [...][2]message.Name{{hETag, hIfNoneMatch}, {hLastModified, hIfModifiedSince}} {
		if validator, ok := tx.stored.Header.Lookup(pair[0]); ok {
			b.Header.Set(pair[1], validator)
			tx.validating = true
		}
	}
}

// revalidatable is false for an object that neither its origin nor VCL gave a
// lifetime, which Fastly fetches afresh.
func revalidatable(o *cache.Object) bool {
	return o != nil &&
		(max(o.TTL, o.StaleIfError, o.StaleWhileRevalidate) > 0 || readFreshness(o.Header, o.Fetched).explicit)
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
func (tx *transaction) timeouts(b *check.Backend) check.Timeouts {
	choose := func(set, usual, own time.Duration) time.Duration {
		if set != usual {
			return set
		}
		return own
	}
	set, usual, own := tx.Bereq.Timeouts, tx.usualTimeouts, b.Timeouts
	t := check.Timeouts{
		Connect:      choose(set.Connect, usual.Connect, own.Connect),
		FirstByte:    min(choose(set.FirstByte, usual.FirstByte, own.FirstByte), maxFirstByteTimeout),
		BetweenBytes: choose(set.BetweenBytes, usual.BetweenBytes, own.BetweenBytes),
		Fetch:        choose(set.Fetch, usual.Fetch, own.Fetch),
	}
	if tx.Route.OnFetchNode {
		t.FirstByte, t.BetweenBytes = min(t.FirstByte, clusterTimeout), min(t.BetweenBytes, clusterTimeout)
	}
	return t
}
