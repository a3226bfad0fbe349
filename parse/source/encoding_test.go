package source_test

import (
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/source"
)

var encodings = []struct{ name, data, text, refusal string }{
	{"UTF-8", "\xef\xbb\xbfé\n", "\xef\xbb\xbfé\n", ""},
	{"Latin-1", "\xe9\n", "\xe9\n", ""},
	{"little-endian", "\xff\xfea\x00\xe9\x00\r\x00\n\x00", "aé\r\n", ""},
	{"big-endian", "\xfe\xff\x00a\xd8\x3d\xde\x00", "a😀", ""},
	{"no mark, little-endian", "a\x00b\x00", "ab", ""},
	{"no mark, big-endian", "\x00a\x00b", "ab", ""},
	{"only a mark", "\xff\xfe", "", ""},
	{"cut short", "\xff\xfe\n\x00a", "", "line 2 has half a character"},
	{"lone surrogate", "\xff\xfe\x3d\xd8a\x00", "", "line 1 has half a character"},
	{"UTF-32", "\xff\xfe\x00\x00a\x00\x00\x00", "", "UTF-32"},
}

func TestDecode(t *testing.T) {
	for _, test := range encodings {
		text, err := source.EncodingOf(test.data).Decode(test.data)
		if text != test.text || (err == nil) != (test.refusal == "") {
			t.Errorf("%s: got %q, %v; want %q", test.name, text, err, test.text)
		} else if err != nil && !strings.Contains(err.Error(), test.refusal) {
			t.Errorf("%s: got %v, want %q", test.name, err, test.refusal)
		}
	}
}

func FuzzEncoding(f *testing.F) {
	for _, test := range encodings {
		f.Add(test.data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		encoding := source.EncodingOf(data)
		if text, err := encoding.Decode(data); err == nil && encoding.Encode(text) != data {
			t.Errorf("%q came back as %q", data, encoding.Encode(text))
		}
	})
}
