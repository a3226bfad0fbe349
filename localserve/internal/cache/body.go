package cache

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// A Body is an object's bytes. In a streaming miss it is still growing while
// any number of clients read it. What has been written never changes.
type Body struct {
	// ended is set once data and err are final, and need no lock.
	ended  atomic.Bool
	length int64

	mu   sync.Mutex
	data []byte
	err  error
	grew chan struct{} // closed and replaced at each change

	// Memory's lock guards these.
	holders int
	charged int64
}

// NewBody returns a body that is whole.
func NewBody(data []byte) *Body {
	b := &Body{data: data}
	b.ended.Store(true)
	return b
}

// NewGrowingBody returns an empty body for [Memory.Fill].
// Its length may be [message.UnknownLength].
func NewGrowingBody(length int64) *Body {
	return &Body{length: length, data: make([]byte, 0, max(length, 0)), grew: make(chan struct{})}
}

// Fill copies a stream into a growing body, and closes the stream.
// If the stream fails, so do the body's readers, and no lookup finds it again.
func (m *Memory) Fill(b *Body, stream io.ReadCloser) {
	// This stands if the stream panics, so that readers are never stranded.
	err := error(message.ReadError)
	defer func() {
		b.change(func() { b.err = err; b.ended.Store(true) })
		stream.Close()
	}()
	_, err = io.Copy(&filler{m, b}, stream)
}

type filler struct {
	memory *Memory
	body   *Body
}

func (f *filler) Write(p []byte) (int, error) {
	b := f.body
	if len(b.data)+len(p) > builtin.MaxObject {
		return 0, message.ObjectTooLarge
	}
	room := cap(b.data)
	b.change(func() { b.data = append(b.data, p...) })
	if cap(b.data) != room {
		f.memory.recharge(b)
	}
	return len(p), nil
}

func (b *Body) change(edit func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	edit()
	close(b.grew)
	b.grew = make(chan struct{})
}

// Size returns how many bytes have come so far.
func (b *Body) Size() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.data)
}

func (b *Body) footprint() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return int64(cap(b.data))
}

func (b *Body) failed() bool { return b != nil && b.ended.Load() && b.err != nil }

// A Waiter blocks until ready is closed.
type Waiter interface {
	Await(ready <-chan struct{}, what string)
}

// Open returns the body from its start.
func (b *Body) Open(w Waiter) message.Body {
	if b.ended.Load() && b.err == nil {
		return message.Body{Bytes: b.data}
	}
	return message.Body{Stream: io.NopCloser(&follower{body: b, waiter: w}), Length: b.length}
}

// A follower reads a body as it grows.
type follower struct {
	body   *Body
	waiter Waiter
	offset int
}

func (f *follower) Read(p []byte) (int, error) {
	for b := f.body; ; {
		b.mu.Lock()
		rest, ended, err, grew := b.data[f.offset:], b.ended.Load(), b.err, b.grew
		b.mu.Unlock()
		switch {
		case len(rest) > 0:
			n := copy(p, rest)
			f.offset += n
			return n, nil
		case ended && err == nil:
			return 0, io.EOF
		case ended:
			return 0, errors.Join(err, io.ErrUnexpectedEOF)
		}
		f.waiter.Await(grew, "the rest of a streaming body")
	}
}
