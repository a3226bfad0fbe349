package memconn

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httputil"
	"strconv"
	"strings"

	"github.com/andybalholm/brotli"

	"github.com/vcl/vcl/localserve/message"
)

// Send gives the edge a request as it is, with the body in chunks if its header says so.
func (c *Conn) Send(req *message.Request) {
	fmt.Fprintf(&c.In, "%s %s HTTP/1.1\r\n", req.Method, req.URL)
	for _, f := range req.Header {
		fmt.Fprintf(&c.In, "%s: %s\r\n", f.Name, f.Value)
	}
	c.In.WriteString("\r\n")
	if !strings.EqualFold(req.Header.Get(message.NewName("Transfer-Encoding")), "chunked") {
		c.In.Write(req.Body.Bytes)
		return
	}
	if body := req.Body.Bytes; len(body) > 0 {
		fmt.Fprintf(&c.In, "%x\r\n%s\r\n", len(body), body)
	}
	c.In.WriteString("0\r\n\r\n")
}

// A Response is what a client received.
type Response struct {
	Status int
	Reason string
	Header message.Header
	Body   []byte
	// Complete is false if the body was cut short.
	Complete bool
}

// Receive returns the edge's final answer to a request of that method.
//
// The head is split here because HTTP libraries tidy what they read: net/http,
// for one, invents a Cache-Control beside Pragma. A test must see what was sent.
func (c *Conn) Receive(method string) (*Response, error) {
	rest := c.Out.Bytes()
	for {
		head, body, whole := bytes.Cut(rest, []byte("\r\n\r\n"))
		if !whole {
			return nil, errors.New("the edge closed the connection without an answer")
		}
		resp, err := splitHead(string(head))
		if err != nil {
			return nil, err
		}
		if resp.Status >= http.StatusOK || resp.Status == http.StatusSwitchingProtocols || len(body) == 0 {
			resp.readBody(method, body)
			return resp, nil
		}
		rest = body
	}
}

func splitHead(head string) (*Response, error) {
	lines := strings.Split(head, "\r\n")
	_, status, _ := strings.Cut(lines[0], " ")
	code, reason, _ := strings.Cut(status, " ")
	number, err := strconv.Atoi(code)
	if err != nil {
		return nil, fmt.Errorf("the edge's answer starts with %q", lines[0])
	}
	resp := &Response{Status: number, Reason: reason}
	for _, line := range lines[1:] {
		name, value, _ := strings.Cut(line, ":")
		resp.Header.Add(message.NewName(name), strings.Trim(value, " \t"))
	}
	return resp, nil
}

func (r *Response) readBody(method string, rest []byte) {
	length, err := strconv.Atoi(r.Header.Get(message.NewName("Content-Length")))
	switch {
	case method == http.MethodHead || !HasBody(r.Status):
		r.Complete = true
	case r.Header.Has(message.NewName("Transfer-Encoding")):
		r.Body, err = io.ReadAll(httputil.NewChunkedReader(bytes.NewReader(rest)))
		r.Complete = err == nil
	case err == nil && length >= 0:
		r.Body, r.Complete = rest[:min(length, len(rest))], len(rest) >= length
	default:
		r.Body, r.Complete = rest, true
	}
}

// HasBody reports whether a response of that status may have a body.
func HasBody(status int) bool {
	return status >= http.StatusOK && status != http.StatusNoContent && status != http.StatusNotModified
}

// Decompress undoes the body's Content-Encoding, if that is gzip or br.
func (r *Response) Decompress() (err error) {
	var plain io.Reader
	encoding := r.Header.Get(message.NewName("Content-Encoding"))
	switch {
	case len(r.Body) == 0:
		return nil
	case encoding == "br":
		plain = brotli.NewReader(bytes.NewReader(r.Body))
	case encoding == "gzip":
		plain, err = gzip.NewReader(bytes.NewReader(r.Body))
	default:
		return nil
	}
	if err == nil {
		r.Body, err = io.ReadAll(plain)
	}
	if err != nil {
		return fmt.Errorf("the body is not the %s that Content-Encoding promises: %w", encoding, err)
	}
	return nil
}

// IsToken reports whether a text can be a method or the name of a header.
func IsToken(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r)
	})
}
