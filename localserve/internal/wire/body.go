package wire

import (
	"errors"
	"io"
	"net/http"
	"net/http/httputil"
	"strconv"
	"sync"

	"github.com/vcl/vcl/localserve/message"
)

// HasBody reports whether a response of that status, to that method, has a body.
func HasBody(method string, status int) bool {
	return method != http.MethodHead && status >= http.StatusOK &&
		status != http.StatusNoContent && status != http.StatusNotModified
}

// A Body reads one message's body. It ends with io.EOF only if the body was whole.
type Body struct {
	from   *Reader
	left   int64     // bytes, Chunked or UntilClose
	chunks io.Reader // when Chunked
	err    error
}

// Body returns the body that follows the head just read.
func (r *Reader) Body(length int64) *Body {
	b := &Body{from: r, left: length}
	if length == Chunked {
		b.chunks = httputil.NewChunkedReader(r.Reader)
	}
	return b
}

// Whole reports whether the body has been read to its proper end.
func (b *Body) Whole() bool { return errors.Is(b.err, io.EOF) }

func (b *Body) Read(p []byte) (n int, err error) {
	if b.err == nil {
		n, b.err = b.read(p)
	}
	return n, b.err
}

func (b *Body) read(p []byte) (int, error) {
	switch b.left {
	case UntilClose:
		return b.from.Read(p)
	case Chunked:
		n, err := b.chunks.Read(p)
		if errors.Is(err, io.EOF) {
			err = b.skipTrailers()
		}
		return n, err
	}
	n, err := b.from.Read(p[:min(int64(len(p)), b.left)])
	if b.left -= int64(n); b.left == 0 {
		return n, io.EOF
	}
	return n, unexpectedEOF(err)
}

// skipTrailers drops what follows the last chunk, which VCL cannot see.
func (b *Body) skipTrailers() error {
	if _, err := b.from.readLines(); err != nil {
		return err
	}
	return io.EOF
}

func unexpectedEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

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
