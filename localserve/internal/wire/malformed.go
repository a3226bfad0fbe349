package wire

import (
	"bufio"
	"errors"
	"fmt"
	"strings"

	"github.com/valyala/fasthttp"
)

// This file says why fasthttp refused a head. Its own errors quote the head,
// which may hold credentials, so their text is never used. The line at fault
// is found by showing it each line in a head that is otherwise sound.

func (r *Reader) malformedRequest(head string, err error) error {
	first, fields := cutLine(head)
	if !r.accepts(r.request.Read, first+"\r\nHost: a") {
		return malformed("the request line %.100q is not METHOD URL HTTP/1.1", first)
	}
	if err := r.faultyField(r.request.Read, "POST / HTTP/1.0", fields, err); err != nil {
		return err
	}
	hosts := 0
	for _, field := range appendFields(nil, fields) {
		if strings.EqualFold(field.Name.String(), "Host") {
			hosts++
		}
	}
	switch {
	case hosts > 1:
		return malformed("it has more than one Host header")
	case !strings.HasSuffix(head, "\r\n\r\n"):
		return malformed("its lines must end with CRLF")
	case hosts == 0:
		return malformed("it has no Host header")
	}
	return errContradiction
}

func (r *Reader) malformedResponse(head string, err error) error {
	first, fields := cutLine(head)
	if !r.accepts(r.response.Read, first) {
		return malformed("the status line %.100q is not HTTP/1.1 STATUS REASON", first)
	}
	if err := r.faultyField(r.response.Read, "HTTP/1.1 200 OK", fields, err); err != nil {
		return err
	}
	return errContradiction
}

var errContradiction = fmt.Errorf("%w: its headers cannot be used together", ErrMalformed)

// faultyField blames a header, if err or a header's own line says which.
func (r *Reader) faultyField(read func(*bufio.Reader) error, soundFirstLine, fields string, err error) error {
	switch {
	case errors.Is(err, fasthttp.ErrDuplicateContentLength):
		return malformed("it has more than one Content-Length header")
	case errors.Is(err, fasthttp.ErrUnsupportedTransferEncoding):
		return errAmbiguousLength
	}
	number := 1
	for line, rest := cutLine(fields); line != ""; line, rest = cutLine(rest) {
		number++
		isFold := number > 2 && isBlank(line[0])
		if isFold || r.accepts(read, soundFirstLine+"\r\n"+line) {
			continue
		}
		if name, _, named := strings.Cut(line, ":"); named {
			return malformed("the header %.100q on line %d is not valid", name, number)
		}
		return malformed("the header on line %d has no colon", number)
	}
	return nil
}

func (r *Reader) accepts(read func(*bufio.Reader) error, lines string) bool {
	return read(r.rewind(lines+"\r\n\r\n")) == nil
}

func malformed(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}
