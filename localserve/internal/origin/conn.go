package origin

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

const readBuffer = 16 << 10

// A conn is a connection to an origin. Its reads and writes obey the timeouts
// of the fetch that is using it.
type conn struct {
	socket net.Conn
	tcp    *net.TCPConn // beneath any TLS
	in     *wire.Reader
	out    []byte
	forget func() bool // takes it off the list of those that end with the transport

	pool      *pool
	to        destination
	keepAlive time.Duration
	idleSince time.Time

	duplex    duplex
	readTimer message.Failure // the name of the one that is running

	timeouts check.Timeouts
	deadline time.Time // of the whole fetch, or zero
	thinking bool      // the next byte is the first of a response
	answered bool      // some byte has come
	broken   bool      // the origin stopped taking the request
	last     bool      // no fetch may follow this one
}

func (c *conn) Read(p []byte) (int, error) {
	c.duplex.Lock()
	c.startReadTimer()
	c.duplex.Unlock()
	n, err := c.socket.Read(p)
	c.duplex.Lock()
	defer c.duplex.Unlock()
	if n > 0 {
		c.thinking, c.answered = false, true
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = fail(c.readTimer, err)
	}
	return n, err
}

// startReadTimer is called with the duplex locked.
func (c *conn) startReadTimer() {
	wait, timer := c.timeouts.BetweenBytes, message.BetweenBytesTimeout
	if c.duplex.writing {
		wait = 0 // the origin owes nothing yet
	} else if c.thinking {
		wait, timer = c.timeouts.FirstByte, message.FirstByteTimeout
	}
	var deadline time.Time
	deadline, c.readTimer = earlier(wait, timer, c.deadline)
	_ = c.socket.SetReadDeadline(deadline) // if it is closed, the read says so
}

// Write counts an origin that takes nothing as one that has yet to answer.
func (c *conn) Write(p []byte) (int, error) {
	timer, err := c.startWriteTimer()
	if err != nil {
		return 0, err
	}
	n, err := c.socket.Write(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		if _, refused := c.startWriteTimer(); refused != nil {
			return n, refused
		}
		return n, fail(timer, err)
	}
	c.broken = err != nil
	return n, err
}

func (c *conn) startWriteTimer() (message.Failure, error) {
	c.duplex.Lock()
	defer c.duplex.Unlock()
	wait := c.timeouts.FirstByte
	switch {
	case c.duplex.refused:
		return "", errUploadRefused
	case c.duplex.accepted:
		wait = uploadGrace
	}
	deadline, timer := earlier(wait, message.FirstByteTimeout, c.deadline)
	_ = c.socket.SetWriteDeadline(deadline) // if it is closed, the write says so
	return timer, nil
}

// earlier returns whichever runs out first, a timer that starts now or the
// whole fetch, and its name. Zero means never.
func earlier(wait time.Duration, timer message.Failure, fetch time.Time) (time.Time, message.Failure) {
	if wait > 0 {
		if deadline := time.Now().Add(wait); fetch.IsZero() || deadline.Before(fetch) {
			return deadline, timer
		}
	}
	return fetch, message.FetchTimeout
}

func (c *conn) close() {
	c.forget()
	_ = c.socket.Close() // nothing more is wanted from it
}

// release ends a fetch that went well. Bytes beyond the end of its response
// would pass for the next one, so they cost the connection.
func (c *conn) release() {
	if c.last || c.in.Buffered() > 0 || !c.pool.put(c) {
		c.close()
	}
}

// A download is a response's body. It may be closed while it is being read.
type download struct {
	conn *conn
	body *wire.Body
	done atomic.Bool // the connection is no longer ours
}

func (d *download) Read(p []byte) (int, error) {
	n, err := d.body.Read(p)
	switch {
	case err == nil:
	case !d.body.Whole():
		_ = d.Close()
		err = failure(message.ReadError, err)
	case d.done.CompareAndSwap(false, true):
		d.conn.release()
	}
	return n, err
}

func (d *download) Close() error {
	if d.done.CompareAndSwap(false, true) {
		d.conn.close()
	}
	return nil
}

// A tunnel is a connection that has left HTTP behind.
type tunnel struct {
	io.Reader
	io.WriteCloser
}

func (c *conn) tunnel() io.ReadWriteCloser {
	c.forget()                            // whoever takes the tunnel closes it
	_ = c.socket.SetDeadline(time.Time{}) // if it is closed, the first read says so
	early, _ := c.in.Peek(c.in.Buffered())
	return tunnel{io.MultiReader(bytes.NewReader(early), c.socket), c.socket}
}
