// Package front is the adapter between clients and the engine.
//
// It hands requests on exactly as they were sent, and adds nothing to a
// response but its framing. [ServeConn] speaks HTTP/1.1 on one connection;
// a [Server] adds listeners, TLS, HTTP/2 and draining.
package front

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
)

const (
	readBuffer = 4 << 10
	// smallBody is the largest request body that is read before the handler runs, and
	// the largest response body that is copied to go out with its head.
	smallBody = 64 << 10
	// patience is how long a client may stall, or stay idle.
	patience = 10 * time.Minute
	// lingering is how long a client that is still sending has to see its answer.
	lingering = 500 * time.Millisecond
)

var expect = message.NewName("Expect")

// ServeConn answers HTTP/1.1 requests until the connection ends, and closes it.
// It starts no goroutine, except to carry a tunnel.
func ServeConn(socket net.Conn, handler message.Handler) {
	newConn(socket, &Server{Handler: handler}).serve()
}

// A conn is an HTTP/1.1 connection, and the responder to its current request.
type conn struct {
	server *Server
	socket patientConn
	in     *wire.Reader
	out    []byte
	info   message.Conn
	// idle is true between requests. Whoever turns it false has the connection:
	// a new request, or a server that is draining.
	idle atomic.Bool

	request message.Request
	exchange
}

// An exchange is what a response must know of its request, which VCL may have
// changed by then.
type exchange struct {
	method    string
	http10    bool
	upload    *upload // nil unless the body is streamed
	responded bool
	closing   bool
}

func newConn(socket net.Conn, server *Server) *conn {
	c := &conn{server: server, socket: patientConn{Conn: socket, stream: direct(socket)}}
	c.in = wire.NewReader(&c.socket, readBuffer)
	c.info = message.Conn{Remote: addrPort(socket.RemoteAddr()), Local: addrPort(socket.LocalAddr())}
	c.idle.Store(true)
	return c
}

func addrPort(addr net.Addr) netip.AddrPort {
	if addr == nil {
		return netip.AddrPort{}
	}
	ap, _ := netip.ParseAddrPort(addr.String()) // a pipe has no address
	return netip.AddrPortFrom(ap.Addr().Unmap(), ap.Port())
}

func (c *conn) serve() {
	defer c.socket.Close()
	for c.in.Await() == nil && c.idle.CompareAndSwap(true, false) {
		if err := c.readRequest(); err != nil {
			c.refuse(err)
			c.linger()
			return
		}
		if secure, ok := c.socket.Conn.(*tls.Conn); ok && c.info.TLS == nil {
			c.info.TLS = new(secure.ConnectionState())
		}
		c.info.Requests++
		c.handle()
		if c.closing {
			if c.upload.unread() || c.in.Buffered() > 0 {
				c.linger()
			}
			return
		}
		c.idle.Store(true)
		if c.server.draining.Load() {
			return
		}
	}
}

func (c *conn) readRequest() error {
	req := &c.request
	c.exchange = exchange{}
	framing, err := c.in.ReadRequest(req)
	if err != nil {
		return err
	}
	c.method, c.http10, c.closing = req.Method, req.Proto == "HTTP/1.0", framing.Close
	req.Body = message.Body{}
	if framing.Length == 0 {
		return nil
	}
	c.upload = &upload{
		conn:    c,
		body:    c.in.Body(framing.Length),
		waiting: !c.http10 && wire.Lists(req.Header, expect, "100-continue"),
	}
	req.Body, err = holdIfSmall(c.upload, framing.Length)
	return err
}

// holdIfSmall reads a small body into memory, where VCL can see it and a
// restart can send it again.
func holdIfSmall(stream io.Reader, length int64) (message.Body, error) {
	if length < 0 || length > smallBody {
		return message.Body{Stream: io.NopCloser(stream), Length: length}, nil
	}
	whole := make([]byte, length)
	_, err := io.ReadFull(stream, whole)
	return message.Body{Bytes: whole}, err
}

// An upload is a request's body. A client that waits to be asked for it is
// asked at the first read, so a request that VCL refuses costs no upload.
type upload struct {
	conn    *conn
	body    *wire.Body
	waiting bool
}

func (u *upload) Read(p []byte) (int, error) {
	if u.waiting && !u.conn.responded {
		u.waiting = false
		if _, err := io.WriteString(&u.conn.socket, "HTTP/1.1 100 Continue\r\n\r\n"); err != nil {
			return 0, err
		}
	}
	return u.body.Read(p)
}

func (u *upload) unread() bool { return u != nil && !u.body.Whole() }

// handle sees to it that a fault in the handler costs only this request.
func (c *conn) handle() {
	defer func() {
		if fault := recover(); fault != nil {
			c.closing = true
			c.server.report(panicked(fault))
		}
		if !c.responded {
			c.Respond(internalError())
		}
	}()
	c.server.Handler.Serve(&c.info, &c.request, c)
}

func panicked(fault any) error {
	return fmt.Errorf("a request panicked: %v\n%s", fault, debug.Stack())
}

// refuse answers a request that cannot be given to VCL.
func (c *conn) refuse(err error) {
	var resp *message.Response
	switch {
	case errors.Is(err, wire.ErrLineTooLong):
		resp = plain(http.StatusRequestURITooLong, "Too long request string", "Too long request string")
	case errors.Is(err, wire.ErrHeadTooLarge):
		resp = plain(http.StatusServiceUnavailable, "Header overflow", "Header overflow")
	case errors.Is(err, wire.ErrMalformed):
		resp = plain(http.StatusBadRequest, "Bad Request", err.Error())
	default:
		return // the client has gone
	}
	c.server.report(fmt.Errorf("refused a request with %d: %w", resp.Status, err))
	c.closing = true
	c.Respond(resp)
}

func internalError() *message.Response {
	return plain(http.StatusInternalServerError, "Internal Server Error", "vcl failed on this request")
}

func plain(status int, reason, text string) *message.Response {
	resp := &message.Response{Status: status, Reason: reason, Body: message.Body{Bytes: []byte(text + "\n")}}
	resp.Header.Add(message.NewName("Content-Type"), "text/plain; charset=utf-8")
	return resp
}

// linger lets a client finish sending. Closing on unread bytes would reset the
// connection, and the reset could overtake the response.
func (c *conn) linger() {
	socket := c.socket.Conn
	if closeWrite(socket) && socket.SetReadDeadline(time.Now().Add(lingering)) == nil {
		_, _ = io.Copy(io.Discard, socket) // until the client closes, or time is up
	}
}

// closeWrite says that nothing more will be written, if the stream has a way to.
func closeWrite(stream io.Writer) bool {
	half, ok := stream.(interface{ CloseWrite() error })
	return ok && half.CloseWrite() == nil
}

// A patientConn gives up on a client that makes no progress.
type patientConn struct {
	net.Conn
	stream  io.ReadWriter // Conn's bytes
	renewed time.Time
}

func (c *patientConn) Read(p []byte) (int, error) {
	c.renew()
	return c.stream.Read(p)
}

func (c *patientConn) Write(p []byte) (int, error) {
	c.renew()
	return c.stream.Write(p)
}

// renew moves the deadline only now and then, since that is dear beside a hit.
func (c *patientConn) renew() {
	if time.Since(c.renewed) > time.Second {
		c.renewed = time.Now()
		_ = c.SetDeadline(c.renewed.Add(patience)) // if it is closed, the next call says so
	}
}
