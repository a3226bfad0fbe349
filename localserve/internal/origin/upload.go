package origin

import (
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/vcl/vcl/localserve/message"
)

// uploadGrace is how long an upload may stall after the origin has accepted it.
const uploadGrace = time.Second

var errUploadRefused = errors.New("the origin answered before the upload had ended")

// A duplex is what the writer of an upload and the reader of its answer share.
// Each sets the socket's deadlines under its lock, so neither undoes the other's.
type duplex struct {
	sync.Mutex
	writing           bool
	accepted, refused bool // by an answer that came while writing
}

// upload writes a long request while it listens, since an origin may answer
// first and then stop reading (RFC 9112, section 9.5).
func (c *conn) upload(f *message.Fetch) (answer, error) {
	c.duplex.writing = true
	defer func() { c.duplex.accepted, c.duplex.refused = false, false }()
	answers := make(chan answer, 1)
	go func() {
		a := c.readResponse(f)
		c.heard(a)
		answers <- a
	}()
	writeErr := c.writeRequest(f)
	if answered := c.doneWriting(); writeErr != nil && !c.broken && !answered {
		_ = c.socket.Close() // which ends the reader
	}
	return <-answers, writeErr
}

// heard ends the upload at once unless the answer is a success, whose origin
// may well go on reading.
func (c *conn) heard(a answer) {
	c.duplex.Lock()
	defer c.duplex.Unlock()
	deadline := time.Now()
	if a.err == nil && a.resp.Status < http.StatusMultipleChoices {
		c.duplex.accepted, deadline = true, deadline.Add(uploadGrace)
	} else {
		c.duplex.refused = true
	}
	_ = c.socket.SetWriteDeadline(deadline) // if it is closed, the write says so
}

// doneWriting starts the timer for the first byte, and reports whether there is an answer already.
func (c *conn) doneWriting() (answered bool) {
	c.duplex.Lock()
	defer c.duplex.Unlock()
	c.duplex.writing = false
	c.startReadTimer()
	return c.duplex.accepted || c.duplex.refused
}
