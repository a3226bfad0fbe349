package edge

import (
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
)

// A byteRange is the one range that a Range header asks for.
type byteRange struct {
	// first and last are inclusive. A negative first counts from the end.
	first, last int64
}

const openEnded = math.MaxInt64

// parseRange reads "bytes=A-B", "bytes=A-" and "bytes=-N". Anything else,
// several ranges included, is answered with the whole object. A range that ends
// before it starts is kept, as one that nothing satisfies.
func parseRange(header string) (byteRange, bool) {
	spec, isBytes := strings.CutPrefix(header, "bytes=")
	from, to, isRange := strings.Cut(strings.TrimSpace(spec), "-")
	if !isBytes || !isRange {
		return byteRange{}, false
	}
	first, firstErr := strconv.ParseUint(from, 10, 63)
	last, lastErr := strconv.ParseUint(to, 10, 63)
	switch {
	case from == "" && last == 0:
		return byteRange{openEnded, openEnded}, lastErr == nil // no bytes: never satisfiable
	case from == "":
		return byteRange{-int64(last), openEnded}, lastErr == nil
	case to == "":
		return byteRange{int64(first), openEnded}, firstErr == nil
	}
	return byteRange{int64(first), int64(last)}, firstErr == nil && lastErr == nil
}

// within fits the range to an object, and reports whether any of it is left.
func (r byteRange) within(length int64) (byteRange, bool) {
	if r.first < 0 {
		r.first = max(length+r.first, 0)
	}
	r.last = min(r.last, length-1)
	return r, r.first <= r.last
}

func (r byteRange) length() int64 { return r.last - r.first + 1 }

// A ranger makes a response the answer to its request's Range header.
type ranger struct {
	req  *vm.Request
	resp *vm.Response
}

func (d *delivery) ranger() ranger { return ranger{d.req, d.resp} }

// wantedRange returns the client's range, unless If-Range voids it.
func (rg ranger) wantedRange() (byteRange, bool) {
	r, ok := parseRange(rg.req.Header.Get(hRange))
	if !ok {
		return r, false
	}
	validator, conditional := rg.req.Header.Lookup(hIfRange)
	return r, !conditional || validator == rg.resp.Header.Get(hETag) || validator == rg.resp.Header.Get(hLastModified)
}

// cutRange answers a Range header from a whole body.
func (rg ranger) cutRange(body message.Body) message.Body {
	if rg.resp.Status != http.StatusOK || rg.req.Method != http.MethodGet || body.Len() == message.UnknownLength {
		return body
	}
	wanted, ok := rg.wantedRange()
	if !ok {
		return body
	}
	r, ok := rg.answerRange(wanted, body.Len())
	if !ok {
		body.Close()
		return message.Body{}
	}
	return slice(body, r)
}

// answerRange makes resp a 206 for part of an object, or else a 416.
func (rg ranger) answerRange(wanted byteRange, length int64) (byteRange, bool) {
	r, ok := wanted.within(length)
	status, part, size := http.StatusPartialContent, fmt.Sprintf("%d-%d", r.first, r.last), r.length()
	if !ok {
		status, part, size = http.StatusRequestedRangeNotSatisfiable, "*", 0
	}
	rg.resp.Status, rg.resp.Reason = status, http.StatusText(status)
	rg.resp.Header.Set(hContentRange, fmt.Sprintf("bytes %s/%d", part, length))
	rg.resp.Header.Set(hContentLength, strconv.FormatInt(size, 10))
	return r, ok
}

// slice returns the part of a body that r, which is within it, covers.
func slice(body message.Body, r byteRange) message.Body {
	if body.Stream == nil {
		return message.Body{Bytes: body.Bytes[r.first : r.last+1]}
	}
	return message.Body{Stream: &window{body.Stream, r.first, r.length()}, Length: r.length()}
}

// A window skips the start of a stream, and ends it early.
type window struct {
	io.ReadCloser
	skip, left int64
}

func (w *window) Read(p []byte) (int, error) {
	if w.left == 0 {
		return 0, io.EOF
	}
	skipped, err := io.CopyN(io.Discard, w.ReadCloser, w.skip)
	w.skip -= skipped
	n := 0
	if err == nil {
		n, err = w.ReadCloser.Read(p[:min(int64(len(p)), w.left)])
		w.left -= int64(n)
	}
	if errors.Is(err, io.EOF) && w.left > 0 {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
