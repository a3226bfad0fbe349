package edge

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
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
	return o != nil && (max(o.TTL, o.StaleIfError, o.StaleWhileRevalidate) > 0 || readFreshness(o.Header, o.Fetched).explicit)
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

// roundTrip sends bereq to req.backend. A random director tries again when a
// member cannot be reached.
func (tx *transaction) roundTrip() (*message.Response, error) {
	var tried []*check.Backend
	var unreached error
	for {
		backend, err := tx.choose(tx.Req.Backend, tried)
		if err != nil {
			return nil, cmp.Or(unreached, err)
		}
		response, err := tx.exchange(backend)
		if !errors.Is(err, message.ConnectionRefused) && !errors.Is(err, message.ConnectTimeout) {
			return response, err
		}
		if tried, unreached = append(tried, backend), err; len(tried) > retriesOf(tx.Req.Backend) {
			return nil, err
		}
	}
}

// exchange sends bereq to an origin or a shield.
func (tx *transaction) exchange(backend *check.Backend) (*message.Response, error) {
	tx.Beresp.Backend = backend
	fetch := &message.Fetch{
		Request:  message.Request{Method: tx.Bereq.Method, URL: tx.Bereq.URL, Proto: "HTTP/1.1", Header: tx.Bereq.Header},
		Backend:  backend,
		Timeouts: tx.timeouts(backend),
		Segment:  tx.block > 0,

		MaxReuseIdle: tx.Bereq.MaxReuseIdle,
	}
	if tx.passing || !tx.isGetOrHead() {
		var err error
		if fetch.Body, err = tx.upload.open(); err != nil {
			return nil, err
		}
	}
	if backend.HostHeader != "" && (backend.AlwaysUseHostHeader || !fetch.Header.Has(hHost)) {
		fetch.Header = fetch.Header.Clone()
		fetch.Header.Set(hHost, backend.HostHeader)
	}
	tx.Bereq.HeaderBytes, tx.Bereq.BodyBytes = headSize(&fetch.Request), max(fetch.Body.Len(), 0)
	if backend.IsShield() {
		return tx.visitShield(backend.Director.POP, &fetch.Request), nil
	}
	start := tx.Now()
	response, err := tx.version.origins[backend.Index].roundTrip(tx.node, tx.edge.config.Transport, fetch)
	tx.recordExchange(fetch, response, err, start)
	if err != nil {
		return nil, err
	}
	if err := tx.checkResponseLimits(response); err != nil {
		response.Body.Close()
		return nil, err
	}
	return response, nil
}

func (tx *transaction) checkResponseLimits(r *message.Response) error {
	if size := r.Header.Size(); size > builtin.MaxHeaderBytes {
		tx.overLimit("response header size", "bytes of headers from the backend", int64(size), builtin.MaxHeaderBytes)
		return message.ReadError
	}
	if count := len(r.Header); count > builtin.MaxResponseHeaders {
		tx.overLimit("response header count", "headers from the backend", int64(count), builtin.MaxResponseHeaders)
		return message.HeaderOverflow
	}
	return nil
}

func (tx *transaction) recordExchange(f *message.Fetch, r *message.Response, err error, start time.Time) {
	if tx.Trace == nil {
		return
	}
	x := &trace.Exchange{
		Backend: f.Backend.Name,
		Address: address(f.Backend),
		Request: message.Request{Method: f.Method, URL: f.URL, Proto: f.Proto, Header: f.Header.Clone()},
		Err:     err,
		Elapsed: tx.Now().Sub(start),
	}
	if err == nil {
		x.Response = message.Response{Status: r.Status, Reason: r.Reason, Header: r.Header.Clone()}
	}
	tx.Trace.Add(trace.Event{Kind: trace.Origin, Exchange: x})
}

// headSize returns how many bytes a request takes in HTTP/1.1 before its body.
func headSize(r *message.Request) int64 {
	return int64(len(r.Method) + len(r.URL) + len(r.Proto) + len("  \r\n\r\n") + r.Header.Size())
}

// fail leads to vcl_error with the 503 that Fastly gives for err.
func (tx *transaction) fail(err error) state {
	if tx.Trace != nil {
		tx.note("fails with 503: " + err.Error())
	}
	tx.Raised.Status, tx.Raised.Response = http.StatusServiceUnavailable, string(message.FailureOf(err))
	return synthesize
}
