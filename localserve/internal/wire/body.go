package wire

import (
	"errors"
	"io"
	"net/http"
	"net/http/httputil"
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
