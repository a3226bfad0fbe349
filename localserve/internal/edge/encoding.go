package edge

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/andybalholm/brotli"

	"github.com/vcl/vcl/localserve/message"
)

// A coding is a value of Content-Encoding.
type coding string

const (
	gzipCoding   coding = "gzip"
	brotliCoding coding = "br"
)

// brotliLevel is about as quick as gzip's default; the highest is 200 times slower.
const brotliLevel = 4

// normalizeAcceptEncoding cuts the header to one token or none, so that an
// object has few variants. A shield keeps what the edge saved.
func normalizeAcceptEncoding(h *message.Header, atShield bool) {
	accepted, ok := h.Joined(hAcceptEncoding)
	if !ok {
		return
	}
	if !atShield || !h.Has(hOrigAcceptEncoding) {
		h.Set(hOrigAcceptEncoding, accepted)
	}
	for _, token := range [...]string{"gzip", "deflate"} {
		if strings.Contains(accepted, token) {
			h.Set(hAcceptEncoding, token)
			return
		}
	}
	h.Unset(hAcceptEncoding)
}

// compressByHint honours X-Compress-Hint, which the client never sees.
func (d *delivery) compressByHint(body message.Body) message.Body {
	r := d.resp
	hint, ok := r.Header.Lookup(hCompressHint)
	if !ok {
		return body
	}
	r.Header.Unset(hCompressHint)
	if !compressible(r.Status, r.Header, body) || d.req.ESILevel > 0 {
		return body
	}
	accepted, _ := d.inbound.request.Header.Joined(hAcceptEncoding)
	for _, with := range [...]coding{brotliCoding, gzipCoding} {
		if hinted := hint == "on" || hint == string(with); hinted && accepts(accepted, with) {
			// Fastly compresses as it sends, so it cannot tell the length.
			return compress(&r.Header, message.Body{Stream: asStream(body), Length: body.Len()}, with)
		}
	}
	return body
}

func accepts(header string, want coding) bool {
	for item := range strings.SplitSeq(header, ",") {
		name, weight, weighted := strings.Cut(strings.ReplaceAll(item, " ", ""), ";q=")
		if strings.EqualFold(name, string(want)) {
			q, _ := strconv.ParseFloat(weight, 64)
			return !weighted || q > 0
		}
	}
	return false
}

func compressible(status int, h message.Header, body message.Body) bool {
	return status != http.StatusPartialContent && body.Len() != 0 && !h.Has(hContentEncoding)
}

// compress encodes a body, and makes its headers say so.
func compress(h *message.Header, body message.Body, with coding) message.Body {
	h.Set(hContentEncoding, string(with))
	h.Unset(hContentLength)
	c := &compressor{source: body.Stream}
	if with == brotliCoding {
		c.encoder = brotli.NewWriterLevel(&c.output, brotliLevel)
	} else {
		c.encoder = gzip.NewWriter(&c.output)
	}
	if body.Stream != nil {
		return message.Body{Stream: c, Length: message.UnknownLength}
	}
	// Writes to memory cannot fail.
	_, _ = c.encoder.Write(body.Bytes)
	_ = c.encoder.Close()
	return message.Body{Bytes: c.output.Bytes()}
}

// A compressor encodes a stream as it is read, holding nothing back.
type compressor struct {
	source  io.ReadCloser
	encoder interface {
		io.WriteCloser
		Flush() error
	}
	output bytes.Buffer
	err    error // the source's, once it has ended
}

func (c *compressor) Read(p []byte) (int, error) {
	for c.output.Len() == 0 && len(p) > 0 {
		if c.err != nil {
			return 0, c.err
		}
		var n int
		n, c.err = c.source.Read(p)
		_, _ = c.encoder.Write(p[:n])
		if errors.Is(c.err, io.EOF) {
			_ = c.encoder.Close()
		} else {
			_ = c.encoder.Flush()
		}
	}
	return c.output.Read(p)
}

func (c *compressor) Close() error { return c.source.Close() }
