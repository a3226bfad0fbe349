package wire

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/message"
)

// The headers that frame a message.
var (
	Connection       = message.NewName("Connection")
	ContentLength    = message.NewName("Content-Length")
	transferEncoding = message.NewName("Transfer-Encoding")
)

// NoLength, given to [AppendFields], writes no framing header.
const NoLength = UntilClose

// AppendRequestLine appends a request line. Bytes that would end the URL early
// are percent-encoded. The method must be a token.
func AppendRequestLine(b []byte, method, url string) []byte {
	b = append(b, method...)
	b = append(b, ' ')
	if url == "" {
		url = "/"
	}
	for _, c := range []byte(url) {
		if c <= ' ' || c == del {
			b = fmt.Appendf(b, "%%%02X", c)
		} else {
			b = append(b, c)
		}
	}
	return append(b, " HTTP/1.1\r\n"...)
}

// AppendStatusLine appends a status line. The status must have three digits.
func AppendStatusLine(b []byte, status int, reason string) []byte {
	b = append(b, "HTTP/1.1 "...)
	b = strconv.AppendInt(b, int64(status), 10)
	b = append(b, ' ')
	b = append(b, Clean(reason)...)
	return append(b, "\r\n"...)
}

// AppendFields appends header lines that frame a body of that length, whatever
// they said themselves. A Content-Length keeps its place and spelling.
func AppendFields(b []byte, h message.Header, length int64) []byte {
	unsaid := length >= 0
	for i := range h {
		switch name := h[i].Name; {
		case name.Is(transferEncoding):
		case !name.Is(ContentLength):
			b = appendField(b, name.String(), h[i].Value)
		case unsaid:
			b, unsaid = appendLength(b, name, length), false
		}
	}
	switch {
	case unsaid:
		return appendLength(b, ContentLength, length)
	case length == Chunked:
		return append(b, "Transfer-Encoding: chunked\r\n"...)
	}
	return b
}

func appendField(b []byte, name, value string) []byte {
	if !IsToken(name) {
		return b
	}
	b = append(b, name...)
	b = append(b, ": "...)
	b = append(b, Clean(value)...)
	return append(b, "\r\n"...)
}

func appendLength(b []byte, name message.Name, length int64) []byte {
	b = append(b, name.String()...)
	b = append(b, ": "...)
	b = strconv.AppendInt(b, length, 10)
	return append(b, "\r\n"...)
}

const del = 0x7f

func isControl(c byte) bool { return c < ' ' && c != '\t' || c == del }

// Clean turns control characters into spaces, so that text stays on its line.
func Clean(text string) string {
	for i := range len(text) {
		if isControl(text[i]) {
			return blankControls(text)
		}
	}
	return text
}

func blankControls(text string) string {
	b := []byte(text)
	for i, c := range b {
		if isControl(c) {
			b[i] = ' '
		}
	}
	return string(b)
}

// IsToken reports whether text can be a method or a header's name.
func IsToken(text string) bool {
	for _, c := range []byte(text) {
		isLetter, isDigit := 'a' <= c|0x20 && c|0x20 <= 'z', '0' <= c && c <= '9'
		common := isLetter || c == '-' || isDigit
		if !common && strings.IndexByte("!#$%&'*+.^_`|~", c) < 0 {
			return false
		}
	}
	return text != ""
}

// Lists reports whether a header's comma-separated values include word.
func Lists(h message.Header, name message.Name, word string) bool {
	values, _ := h.Joined(name)
	for value := range strings.SplitSeq(values, ",") {
		if strings.EqualFold(trimBlanks(value), word) {
			return true
		}
	}
	return false
}
