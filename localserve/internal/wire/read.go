// Package wire reads and writes HTTP/1.1 for the adapters on both sides of
// the engine.
//
// fasthttp judges each head and says how its body is framed. Its types regroup
// and respell headers, though, so the fields that VCL sees are cut from the
// text that it accepted, and heads are written here.
package wire

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/valyala/fasthttp"

	"github.com/vcl/vcl/localserve/message"
)

// MaxHead bounds a head. It is well above Fastly's limits, which are the
// engine's to apply and to explain.
const MaxHead = 256 << 10

// tlsHandshake is the first byte that a TLS client sends.
const tlsHandshake = 0x16

// Why a head is refused.
var (
	ErrMalformed    = errors.New("malformed HTTP")
	ErrLineTooLong  = errors.New("the first line is too long")
	ErrHeadTooLarge = errors.New("the headers are too large")
)

// Framing says how a message's body ends, and what becomes of its connection.
type Framing struct {
	// Length is a number of bytes, [Chunked] or [UntilClose].
	Length int64
	// Close says that no message follows.
	Close bool
}

// The lengths that are not known in advance, numbered as fasthttp does.
const (
	Chunked    = -1
	UntilClose = -2
)

// A Reader reads the messages of one connection.
type Reader struct {
	*bufio.Reader

	// fasthttp needs a whole head in one buffer. Giving it a buffer apart,
	// grown on demand, keeps the connection's own small.
	head     strings.Reader
	replay   *bufio.Reader
	request  fasthttp.RequestHeader
	response fasthttp.ResponseHeader
}

// NewReader returns a reader with a buffer of that size.
func NewReader(r io.Reader, size int) *Reader {
	reader := &Reader{Reader: bufio.NewReaderSize(r, size)}
	reader.request.DisableNormalizing()
	reader.response.DisableNormalizing()
	return reader
}

// ReadRequest reads a head into req, reusing its header list.
// All of its strings share one allocation.
func (r *Reader) ReadRequest(req *message.Request) (Framing, error) {
	head, err := r.readHead()
	if err != nil {
		return Framing{}, err
	}
	if err := r.request.Read(r.rewind(head)); err != nil {
		return Framing{}, r.malformedRequest(head, err)
	}
	line, fields := cutLine(head)
	req.Method, line, _ = strings.Cut(line, " ")
	req.URL, req.Proto, _ = strings.Cut(line, " ")
	req.Header = appendFields(req.Header[:0], fields)

	framing := Framing{Length: int64(r.request.ContentLength()), Close: r.request.ConnectionClose()}
	onlyChunked := framing.Length == Chunked && !req.Header.Has(ContentLength)
	if req.Header.Has(transferEncoding) && !onlyChunked {
		return Framing{}, errAmbiguousLength
	}
	if framing.Length == UntilClose {
		framing.Length = 0 // only a response can end that way
	}
	return framing, nil
}

// ReadResponse reads a head into resp. The framing is what the headers say:
// see [HasBody] for whether it applies.
func (r *Reader) ReadResponse(resp *message.Response) (Framing, error) {
	head, err := r.readHead()
	if err != nil {
		return Framing{}, err
	}
	if err := r.response.Read(r.rewind(withCRLF(head))); err != nil {
		return Framing{}, r.malformedResponse(head, err)
	}
	line, fields := cutLine(head)
	resp.Status = r.response.StatusCode()
	resp.Reason = strings.TrimSpace(line[len(line)-len(r.response.StatusMessage()):])
	const added = 4 // room for what the engine adds
	resp.Header = appendFields(make(message.Header, 0, strings.Count(fields, "\n")+added), fields)

	if resp.Header.Has(transferEncoding) && resp.Header.Has(ContentLength) {
		return Framing{}, errAmbiguousLength
	}
	return Framing{Length: int64(r.response.ContentLength()), Close: r.response.ConnectionClose()}, nil
}

var errAmbiguousLength = fmt.Errorf("%w: Transfer-Encoding must be chunked, with no Content-Length", ErrMalformed)

// Await blocks until a message begins. It skips the empty lines that some
// peers leave after a body.
func (r *Reader) Await() error {
	for range MaxHead {
		next, err := r.Peek(1)
		if err != nil {
			return err
		}
		if c := next[0]; c != '\r' && c != '\n' {
			return nil
		}
		_, _ = r.Discard(1) // it is in the buffer
	}
	return ErrLineTooLong
}

// readHead returns the text up to and including the next empty line.
func (r *Reader) readHead() (string, error) {
	if err := r.Await(); err != nil {
		return "", err
	}
	buffered, _ := r.Peek(r.Buffered())
	// What is not text might never send an empty line.
	if first := buffered[0]; first == tlsHandshake {
		return "", fmt.Errorf("%w: it is TLS, and this connection is for plain http://", ErrMalformed)
	} else if first < ' ' {
		return "", fmt.Errorf("%w: it begins with the byte %#02x", ErrMalformed, first)
	}
	if end := headEnd(buffered); end > 0 {
		head := string(buffered[:end])
		_, err := r.Discard(end)
		return head, err
	}
	return r.readLines()
}

// headEnd returns the offset just past the first empty line, or 0.
func headEnd(b []byte) int {
	for start := 0; ; {
		n := bytes.IndexByte(b[start:], '\n') + 1
		if n == 0 {
			return 0
		}
		if isEmptyLine(b[start : start+n]) {
			return start + n
		}
		start += n
	}
}

func isEmptyLine(line []byte) bool { return string(line) == "\r\n" || string(line) == "\n" }

// readLines gathers a head that is large, or still arriving.
func (r *Reader) readLines() (string, error) {
	var head []byte
	for start := 0; len(head) <= MaxHead; {
		piece, err := r.ReadSlice('\n')
		head = append(head, piece...)
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
		case err != nil:
			return "", unexpectedEOF(err)
		case isEmptyLine(head[start:]):
			return string(head), nil
		default:
			start = len(head)
		}
	}
	if !bytes.Contains(head, []byte("\n")) {
		return "", ErrLineTooLong
	}
	return "", ErrHeadTooLarge
}

func (r *Reader) rewind(head string) *bufio.Reader {
	if r.replay == nil || r.replay.Size() < len(head) {
		r.replay = bufio.NewReaderSize(nil, 2*len(head))
	}
	r.head.Reset(head)
	r.replay.Reset(&r.head)
	return r.replay
}

// withCRLF fixes the head of an origin that ends its lines with a bare LF.
func withCRLF(head string) string {
	if strings.HasSuffix(head, "\r\n\r\n") {
		return head
	}
	return strings.ReplaceAll(strings.ReplaceAll(head, "\r\n", "\n"), "\n", "\r\n")
}

func cutLine(text string) (line, rest string) {
	line, rest, _ = strings.Cut(text, "\n")
	return strings.TrimSuffix(line, "\r"), rest
}

// appendFields cuts up header lines that fasthttp has accepted.
func appendFields(h message.Header, lines string) message.Header {
	for line, rest := cutLine(lines); line != ""; line, rest = cutLine(rest) {
		if isBlank(line[0]) { // an obsolete fold, which is never the first line
			last := &h[len(h)-1]
			last.Value = trimBlanks(last.Value + " " + trimBlanks(line))
			continue
		}
		name, value, _ := strings.Cut(line, ":")
		h.Add(message.NewName(trimBlanks(name)), trimBlanks(value))
	}
	return h
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func trimBlanks(s string) string {
	for s != "" && isBlank(s[0]) {
		s = s[1:]
	}
	for s != "" && isBlank(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}
