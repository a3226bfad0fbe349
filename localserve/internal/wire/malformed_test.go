package wire

import (
	"errors"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/message"
)

func TestMalformedHeadsAreExplainedWithoutTheirValues(t *testing.T) {
	const get, ok, auth = "GET / HTTP/1.1\r\n", "HTTP/1.1 200 OK\r\n", "Authorization: secret\r\n"
	for head, want := range map[string]string{
		"GET\r\n" + auth:                            `the request line "GET"`,
		get + auth:                                  "no Host",
		get + "Host: a\r\nHost: b\r\n" + auth:       "more than one Host",
		get + "Host: a\r\nsecret\r\n":               "line 3 has no colon",
		get + " Cookie: secret\r\n":                 `" Cookie" on line 2`,
		get + "Host: a\r\nCookie: secret\x00\r\n":   `"Cookie" on line 3`,
		get + "Host: a\r\nContent-Length: x\r\n":    `"Content-Length" on line 3`,
		get + "Host: a\r\nTransfer-Encoding: x\r\n": "must be chunked",
		"HTTP/1.1 abc\r\n" + auth:                   `the status line "HTTP/1.1 abc"`,
		ok + auth + "secret\r\n":                    "line 3 has no colon",
	} {
		r := NewReader(strings.NewReader(head+"\r\n"), 4096)
		var err error
		if strings.HasPrefix(head, "HTTP") {
			_, err = r.ReadResponse(new(message.Response))
		} else {
			_, err = r.ReadRequest(new(message.Request))
		}
		if !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), want) ||
			strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v, want %q", head, err, want)
		}
	}
}
