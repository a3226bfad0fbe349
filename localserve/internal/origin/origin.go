// Package origin is the adapter between the engine and real backends:
// a pooled HTTP/1.1 client that changes nothing but the framing.
package origin

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"time"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
)

const (
	// smallBody is the largest request body that is copied to go out with its head.
	smallBody = 16 << 10
	// maxInterim bounds the 1xx responses that may come before the real one.
	maxInterim = 100
)

var upgrade = message.NewName("Upgrade")

// A Transport is a [message.Transport] over the network.
// No goroutine of its own outlives a RoundTrip.
type Transport struct {
	roots *x509.CertPool // nil means the system's
	pool  pool
	// life ends at Close, and every connection with it.
	life context.Context
	end  context.CancelFunc
}

// New returns a transport with no connections yet.
func New() *Transport {
	life, end := context.WithCancel(context.Background())
	return &Transport{life: life, end: end}
}

// Trust adds the certificates of a PEM file to the system's roots.
// It must be called before the first fetch.
func (t *Transport) Trust(path string) error {
	certificates, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("cannot read the origins' certificates: %w", err)
	}
	if t.roots, err = x509.SystemCertPool(); err != nil {
		t.roots = x509.NewCertPool() // a machine without roots can still reach these origins
	}
	if !t.roots.AppendCertsFromPEM(certificates) {
		return fmt.Errorf("%s holds no certificate in PEM, which starts with -----BEGIN CERTIFICATE-----", path)
	}
	return nil
}

// Close closes every connection. The fetches that are under way fail.
func (t *Transport) Close() { t.end() }

// RoundTrip implements [message.Transport].
func (t *Transport) RoundTrip(f *message.Fetch) (*message.Response, error) {
	if !wire.IsToken(f.Method) {
		return nil, fail(message.WriteError, fmt.Errorf("%q is not an HTTP method", f.Method))
	}
	var deadline time.Time
	if f.Timeouts.Fetch > 0 {
		deadline = time.Now().Add(f.Timeouts.Fetch)
	}
	to := destinationOf(f.Backend)
	// A probe is there to find out whether a connection can be made.
	if !f.Probe {
		repeatable := isRepeatable(f)
		if c := t.pool.take(to, f.MaxReuseIdle, repeatable); c != nil {
			resp, err := c.roundTrip(f, deadline)
			if err == nil || !repeatable || !c.wasDead(err) {
				return resp, err
			}
		}
	}
	c, err := t.dial(to, f.Timeouts.Connect, deadline)
	if err != nil {
		return nil, err
	}
	return c.roundTrip(f, deadline)
}

// isRepeatable reports whether a request that may have arrived can be sent again.
func isRepeatable(f *message.Fetch) bool {
	switch f.Method {
	case http.MethodGet, http.MethodHead, http.MethodOptions, http.MethodTrace:
		return f.Body.Stream == nil
	}
	return false
}

// wasDead reports whether a failure only means that the origin had closed
// the connection while it lay idle.
func (c *conn) wasDead(err error) bool {
	broke := errors.Is(err, message.ReadError) || errors.Is(err, message.WriteError)
	return broke && !c.answered
}

// roundTrip takes over the connection: it ends up closed, in the pool, or
// in the response.
func (c *conn) roundTrip(f *message.Fetch, deadline time.Time) (*message.Response, error) {
	c.timeouts, c.deadline, c.keepAlive = f.Timeouts, deadline, f.Backend.KeepAlive
	c.thinking, c.answered, c.broken = true, false, false
	answer, writeErr := c.exchange(f)
	if answer.err != nil {
		c.close()
		if writeErr != nil && !errors.Is(writeErr, errUploadRefused) {
			return nil, failure(message.WriteError, writeErr)
		}
		return nil, failure(message.ReadError, answer.err)
	}
	c.last = answer.framing.Close || writeErr != nil || f.Probe || wire.Lists(f.Header, wire.Connection, "close")
	c.attachBody(answer.resp, f.Method, answer.framing.Length)
	return answer.resp, nil
}

// An answer is the head of a response, or why there is none.
type answer struct {
	resp    *message.Response
	framing wire.Framing
	err     error
}

// exchange may return an answer with an error of writing: an origin may refuse
// a request and hang up, and what it said is worth having.
func (c *conn) exchange(f *message.Fetch) (_ answer, writeErr error) {
	if f.Body.Stream != nil || len(f.Body.Bytes) > smallBody {
		return c.upload(f)
	}
	if writeErr = c.writeRequest(f); writeErr != nil && !c.broken {
		return answer{err: writeErr}, writeErr
	}
	return c.readResponse(f), writeErr
}

func (c *conn) writeRequest(f *message.Fetch) error {
	length := wire.LengthOf(f.Body)
	if length == 0 && !statesEmptyBody(f) {
		length = wire.NoLength
	}
	c.out = wire.AppendRequestLine(c.out[:0], f.Method, f.URL)
	c.out = wire.AppendFields(c.out, f.Header, length)
	c.out = append(c.out, "\r\n"...)
	rest := f.Body.Bytes
	if len(rest) <= smallBody {
		c.out, rest = append(c.out, rest...), nil
	}
	_, err := c.Write(c.out)
	switch {
	case err != nil:
	case f.Body.Stream != nil && length != wire.NoLength:
		_, err = wire.Copy(c, f.Body.Stream, length)
	case rest != nil:
		_, err = c.Write(rest)
	}
	return err
}

// statesEmptyBody reports whether a request with no body should say so.
func statesEmptyBody(f *message.Fetch) bool {
	switch f.Method {
	case http.MethodPost, http.MethodPut, http.MethodPatch:
		return true
	}
	return f.Header.Get(wire.ContentLength) == "0"
}

func (c *conn) readResponse(f *message.Fetch) answer {
	resp := new(message.Response)
	for range maxInterim {
		framing, err := c.in.ReadResponse(resp)
		switching := resp.Status == http.StatusSwitchingProtocols
		upgraded := switching && f.Header.Has(upgrade)
		if err != nil || resp.Status >= http.StatusOK || upgraded {
			return answer{resp, framing, err}
		}
		if switching { // nobody would take the tunnel, or close it
			return answer{err: errors.New("a 101 response to a request with no Upgrade header")}
		}
		c.duplex.Lock()
		c.thinking = c.in.Buffered() == 0
		c.duplex.Unlock()
	}
	return answer{err: errors.New("too many 1xx responses")}
}

func (c *conn) attachBody(resp *message.Response, method string, length int64) {
	switch {
	case resp.Status == http.StatusSwitchingProtocols:
		resp.Tunnel = c.tunnel()
	case length == 0 || !wire.HasBody(method, resp.Status):
		c.release()
	case length > 0 && length <= int64(c.in.Buffered()):
		resp.Body.Bytes = make([]byte, length)
		_, _ = io.ReadFull(c.in, resp.Body.Bytes) // it is all in the buffer
		c.release()
	default:
		c.last = c.last || length == wire.UntilClose
		resp.Body = message.Body{
			Stream: &download{conn: c, body: c.in.Body(length)},
			Length: max(length, message.UnknownLength),
		}
	}
}

// fail gives a cause the name that Fastly has for it.
func fail(name message.Failure, cause error) error { return fmt.Errorf("%w: %w", name, cause) }

// failure is like fail, but keeps the name of an error that has one.
func failure(name message.Failure, err error) error {
	if _, named := errors.AsType[message.Failure](err); named {
		return err
	}
	return fail(name, err)
}
