package front

import (
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"strconv"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
)

// EarlyHints sends a 103 ahead of the response.
func (c *conn) EarlyHints(h message.Header) {
	if c.http10 || c.responded {
		return
	}
	head := wire.AppendStatusLine(c.out[:0], http.StatusEarlyHints, "Early Hints")
	head = wire.AppendFields(head, h, wire.NoLength)
	_, _ = c.socket.Write(append(head, "\r\n"...)) // a failure shows in the response
}

// Respond implements [message.Responder].
func (c *conn) Respond(resp *message.Response) message.Sent {
	defer release(resp)
	c.responded = true
	status := threeDigits(resp.Status)
	hasBody := wire.HasBody(c.method, status)
	length := c.lengthOf(resp, status)
	endsByClosing := hasBody && length == wire.UntilClose
	if status < http.StatusOK || endsByClosing || c.upload.unread() || c.server.draining.Load() {
		c.closing = true
	}
	c.writeHead(resp, status, length)

	var sent message.Sent
	switch {
	case !hasBody:
		sent = c.send(nil)
	case resp.Body.Stream == nil:
		sent = c.send(resp.Body.Bytes)
	default:
		sent = c.stream(resp.Body.Stream, length)
	}
	if !sent.Complete {
		c.closing = true
	} else if status == http.StatusSwitchingProtocols && resp.Tunnel != nil {
		sent.BodyBytes = c.tunnel(resp.Tunnel)
	}
	return sent
}

func release(resp *message.Response) {
	resp.Body.Close()
	if resp.Tunnel != nil {
		_ = resp.Tunnel.Close() // nothing more is wanted from it
	}
}

// threeDigits returns a status that a client can parse. Like Varnish, it drops
// the thousands, which VCL may use to tell its own errors apart.
func threeDigits(status int) int {
	if status %= 1000; status >= http.StatusContinue {
		return status
	}
	return http.StatusServiceUnavailable
}

func (c *conn) lengthOf(resp *message.Response, status int) int64 {
	length := declaredLength(c.method, status, resp)
	if length == wire.Chunked && c.http10 {
		return wire.UntilClose
	}
	return length
}

// declaredLength is the length that a response's head should state.
func declaredLength(method string, status int, resp *message.Response) int64 {
	switch {
	case wire.HasBody(method, status):
		return wire.LengthOf(resp.Body)
	case status < http.StatusOK || status == http.StatusNoContent:
		return wire.NoLength
	case status != http.StatusNotModified && resp.Body.Len() > 0:
		return resp.Body.Len()
	}
	if length, err := strconv.ParseInt(resp.Header.Get(wire.ContentLength), 10, 64); err == nil && length >= 0 {
		return length
	}
	return wire.NoLength
}

// writeHead puts a response's head in c.out.
func (c *conn) writeHead(resp *message.Response, status int, length int64) {
	header := resp.Header
	var connection string
	switch {
	case status == http.StatusSwitchingProtocols:
	case c.closing || wire.Lists(header, wire.Connection, "close"):
		c.closing, connection = true, "close"
	case c.http10:
		connection = "keep-alive"
	}
	if connection != "" && header.Get(wire.Connection) != connection {
		header = header.Clone()
		header.Set(wire.Connection, connection)
	}
	c.out = wire.AppendStatusLine(c.out[:0], status, resp.Reason)
	c.out = wire.AppendFields(c.out, header, length)
	c.out = append(c.out, "\r\n"...)
}

// send writes the head and a body that is in memory.
func (c *conn) send(body []byte) message.Sent {
	head := len(c.out)
	if len(body) <= smallBody {
		c.out, body = append(c.out, body...), nil
	}
	n, err := c.socket.Write(c.out)
	if err == nil && body != nil {
		var more int
		more, err = c.socket.Write(body)
		n += more
	}
	return message.Sent{HeaderBytes: int64(min(n, head)), BodyBytes: int64(max(n-head, 0)), Complete: err == nil}
}

func (c *conn) stream(body io.Reader, length int64) message.Sent {
	sent := c.send(nil)
	if !sent.Complete {
		return sent
	}
	n, err := wire.Copy(&c.socket, body, length)
	if err != nil && length == wire.UntilClose {
		reset(c.socket.Conn) // an orderly close would pass for the body's end
	}
	sent.BodyBytes, sent.Complete = n, err == nil
	return sent
}

// reset closes a connection in a way that its peer takes for a failure.
func reset(socket net.Conn) {
	if secure, ok := socket.(*tls.Conn); ok {
		socket = secure.NetConn()
	}
	if tcp, ok := socket.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0) // it can only fail if the connection is gone already
	}
	_ = socket.Close()
}
