package edge

import (
	"io"
	"time"

	"github.com/vcl/vcl/localserve/message"
)

// maxTarpitBody is the longest body that Fastly slows down.
const maxTarpitBody = 4000

// trickle slows a body down, for resp.tarpit.
func (d *delivery) trickle(body message.Body) message.Body {
	if size := body.Len(); size > maxTarpitBody || size == message.UnknownLength {
		d.record.note("ignores resp.tarpit, which slows only a body known to have 4000 bytes or fewer")
		return body
	}
	slow := &tarpit{ReadCloser: asStream(body), scheduler: d.edge.config.Scheduler}
	slow.interval, slow.chunk = d.resp.Tarpit.Interval, max(d.resp.Tarpit.Chunk, 1)
	return message.Body{Stream: slow, Length: body.Len()}
}

type tarpit struct {
	io.ReadCloser
	scheduler Scheduler
	interval  time.Duration
	chunk     int
}

func (t *tarpit) Read(p []byte) (int, error) {
	n, err := t.ReadCloser.Read(p[:min(len(p), t.chunk)])
	if n > 0 {
		t.scheduler.Sleep(t.interval)
	}
	return n, err
}
