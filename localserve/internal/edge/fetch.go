package edge

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// roundTrip sends bereq to req.backend. A random director tries again when a
// member cannot be reached.
func (tx *transaction) roundTrip() (*message.Response, error) {
	var tried []*check.Backend
	var unreached error
	for {
		backend, err := tx.balancer().choose(tx.Req.Backend, tried)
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
		Request: message.Request{
			Method: tx.Bereq.Method, URL: tx.Bereq.URL, Proto: "HTTP/1.1", Header: tx.Bereq.Header,
		},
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
	if host := vm.OriginHost(backend, fetch.Header); host.Text != fetch.Header.Get(hHost) {
		fetch.Header = fetch.Header.Clone()
		fetch.Header.Set(hHost, host.Text)
	}
	tx.Bereq.HeaderBytes, tx.Bereq.BodyBytes = headSize(&fetch.Request), max(fetch.Body.Len(), 0)
	if backend.IsShield() {
		return tx.visitShield(backend, &fetch.Request), nil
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
