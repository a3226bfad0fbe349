package edge

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// take moves a body out of its place, so that only the taker closes it.
func take(body *message.Body) message.Body {
	taken := *body
	*body = message.Body{}
	return taken
}

// readAll reads and closes a body that is no longer than an object may be.
// With an error it returns what came.
func readAll(body message.Body) ([]byte, error) {
	if body.Stream == nil {
		return body.Bytes, nil
	}
	defer body.Close()
	// One spare byte lets the last read see the end without growing the buffer.
	data := make([]byte, 0, min(max(body.Length, 0), builtin.MaxObject)+1)
	for len(data) <= builtin.MaxObject {
		data = slices.Grow(data, 1)
		n, err := body.Stream.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		if errors.Is(err, io.EOF) && len(data) <= builtin.MaxObject {
			return data, nil
		} else if err != nil && !errors.Is(err, io.EOF) {
			return data, err
		}
	}
	return data, message.ObjectTooLarge
}

func inMemory(body message.Body) message.Body {
	data, err := readAll(body)
	if err != nil {
		return brokenBody(err)
	}
	return message.Body{Bytes: data}
}

// asStream returns any body as a stream.
func asStream(body message.Body) io.ReadCloser {
	if body.Stream != nil {
		return body.Stream
	}
	return io.NopCloser(bytes.NewReader(body.Bytes))
}

// brokenBody fails as soon as it is read, which is all that can be done once
// vcl_deliver has settled the status.
func brokenBody(err error) message.Body {
	return message.Body{Stream: failedStream{err}, Length: message.UnknownLength}
}

type failedStream struct{ err error }

func (s failedStream) Read([]byte) (int, error) { return 0, s.err }
func (failedStream) Close() error               { return nil }
