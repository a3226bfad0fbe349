package inspector

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/message"
)

func encoded(coding string) message.Header {
	return message.Header{{Name: message.NewName("Content-Encoding"), Value: coding}}
}

func gzipped(text string) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.Bytes()
}

func TestShowBody(t *testing.T) {
	long := strings.Repeat("a", maxBody)
	for name, test := range map[string]struct {
		got          body
		text, remark string
	}{
		"text":          {showBody([]byte("a\r\n\x1bb\n"), 0, nil), "a\n␛b", ""},
		"binary":        {showBody([]byte("\x89PNG"), 4, nil), "", "not text"},
		"streamed":      {showBody(nil, 9, nil), "", "not kept"},
		"cut in an é":   {showBody([]byte("caf\xc3"), 5, nil), "caf", "only its start is shown"},
		"gzip":          {showBody(gzipped("hello"), 0, encoded("gzip")), "hello", "decoded from gzip"},
		"gzip, falsely": {showBody([]byte("hello"), 0, encoded("gzip")), "hello", ""},
		"a gzip bomb": {
			showBody(gzipped(long+long), 0, encoded("gzip")), long, "decoded from gzip; only its start is shown",
		},
	} {
		if test.got.Text != test.text || test.got.Remark != test.remark {
			t.Errorf("%s: got %.40q and %q", name, test.got.Text, test.got.Remark)
		}
	}
}

func FuzzShowBody(f *testing.F) {
	f.Add(gzipped("hello"), "gzip")
	f.Add([]byte("\x0b\x02\x80hello\x03"), "br")
	f.Fuzz(func(t *testing.T, data []byte, coding string) {
		if text := showBody(data, 0, encoded(coding)).Text; len(text) > 4*maxBody ||
			strings.ContainsRune(text, '\x1b') {
			t.Errorf("got %.40q, of %d bytes", text, len(text))
		}
	})
}
