package wire

import (
	"errors"
	"io"
	"strconv"
	"sync"

	"github.com/vcl/vcl/localserve/message"
)

var errWrongLength = errors.New("the body is not of its declared length")

const (
	copySize = 32 << 10
	// A chunk's size line and its end are put around the data in place.
	chunkPrefix = len("8000\r\n")
	chunkSuffix = len("\r\n")
)

type copyBuffer [chunkPrefix + copySize + chunkSuffix]byte

var copyBuffers = sync.Pool{New: func() any { return new(copyBuffer) }}

// Copy writes each piece of a stream as it arrives, framed for a length that
// may be [Chunked] or [UntilClose]. It returns how much of the stream it wrote.
// After an error, the framing is left open so that the peer can tell.
func Copy(w io.Writer, stream io.Reader, length int64) (written int64, err error) {
	buf := copyBuffers.Get().(*copyBuffer)
	defer copyBuffers.Put(buf)
	for err == nil {
		var n int
		n, err = stream.Read(buf[chunkPrefix:][:copySize])
		if length >= 0 && written+int64(n) > length {
			return written, errWrongLength
		}
		if n == 0 {
			continue
		}
		if _, err := w.Write(buf.piece(n, length == Chunked)); err != nil {
			return written, err
		}
		written += int64(n)
	}
	switch {
	case err != io.EOF: //nolint:errorlint // a wrapped EOF is a failure's cause, not the end
		return written, err
	case written < length:
		return written, errWrongLength
	case length == Chunked:
		_, err = io.WriteString(w, "0\r\n\r\n")
		return written, err
	}
	return written, nil
}

// piece returns the n bytes just read, as a chunk if need be.
func (buf *copyBuffer) piece(n int, chunked bool) []byte {
	start, end := chunkPrefix, chunkPrefix+n
	if !chunked {
		return buf[start:end]
	}
	var scratch [chunkPrefix]byte
	size := append(strconv.AppendInt(scratch[:0], int64(n), 16), "\r\n"...)
	start -= len(size)
	copy(buf[start:], size)
	end += copy(buf[end:], "\r\n")
	return buf[start:end]
}

// LengthOf returns the length to frame a body with, using chunks if it is unknown.
func LengthOf(body message.Body) int64 { return max(body.Len(), Chunked) }
