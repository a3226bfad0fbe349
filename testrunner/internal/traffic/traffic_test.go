package traffic

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/vcl/vcl/testrunner/internal/cases"
)

const (
	urlList = "# from a sitemap\r\nhttps://a.example/x?y=1#top\r\n\r\n/a b\r\nPOST /login HTTP/1.1\r\n\"/c,d\"\r\nnonsense\r\n"
	log     = `<134>2026-01-01T00:00:00Z cache-lhr1 s3[1]: 203.0.113.5 - - [01/Jan/2026:00:00:00 +0000] "GET /a HTTP/1.1" 404 12 "-" "curl/8"
198.51.100.1 "-" "-" [01/Jan/2026:00:00:00 +0000] "HEAD /b HTTP/2" 301 0
{"host": "a.example", "url": "/c", "request_method": "PUT", "response_status": 503, "client_ip": "2001:db8::1"}
{"host": "a.example"}`
	har = `{"log": {"version": "1.2", "pages": [{"id": "entries"}], "entries": [
		{"request": {"method": "POST", "url": "http://a.example/form", "postData": {"text": "a=1"},
		  "headers": [{"name": ":path", "value": "/form"}, {"name": "Host", "value": "a.example"}, {"name": "cookie", "value": "id=1"}]},
		 "response": {"status": 200, "headers": [{"name": "Cache-Control", "value": "private"}, {"name": "Age", "value": "1"}]}},
		{"request": {"method": "GET", "url": "data:image/png;base64,AAAA"}}]}}`
)

// readAll returns each request as a script, or else its error.
func readAll(content string) (entries []string) {
	r, err := NewReader("f", strings.NewReader(content))
	for err == nil {
		var round cases.Round
		if round, err = r.Next(); err == nil {
			text, _ := (&cases.Case{Rounds: []cases.Round{round}}).Text()
			entries = append(entries, strings.TrimSpace(strings.TrimPrefix(text, "origin *\n")))
		} else if _, goesOn := errors.AsType[*EntryError](err); goesOn {
			entries, err = append(entries, err.Error()), nil
		}
	}
	if !errors.Is(err, io.EOF) {
		entries = append(entries, err.Error())
	}
	return entries
}

func TestFormats(t *testing.T) {
	for content, want := range map[string][]string{
		urlList: {
			"get https://a.example/x?y=1", "get https://example.com/a%20b", "post https://example.com/login",
			"get https://example.com/c,d", "f:7: nonsense is neither a URL nor a path",
		},
		log: {
			"origin * -status 404\nget https://example.com/a -H 'User-Agent: curl/8' -ip 203.0.113.5",
			"head https://example.com/b -ip 198.51.100.1",
			"origin * -status 503\nrequest PUT https://a.example/c -ip 2001:db8::1",
			`f:4: the object has no "url"`,
		},
		har: {
			"origin * -H 'Cache-Control: private'\npost http://a.example/form -H 'cookie: id=1' -body a=1",
			"f, entry 2: data:image/png;base64,AAAA is neither a URL nor a path",
		},
		strings.Repeat("a", maxLine+1) + "\n/b": {"f:1: the line is longer than 1 MiB", "get https://example.com/b"},
	} {
		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		_, err := io.WriteString(w, content)
		wide, errWide := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(content)
		if err := errors.Join(err, errWide, w.Close()); err != nil {
			t.Fatal(err)
		}
		for _, saved := range []string{content, "\xef\xbb\xbf" + content, wide, zipped.String()} {
			if got := readAll(saved); !slices.Equal(got, want) {
				t.Errorf("%.20q:\n got %q\nwant %q", saved, got, want)
			}
		}
	}
}

func TestHARThatIsCutShort(t *testing.T) {
	for _, cut := range []int{30, 200, strings.LastIndex(har, "]")} {
		got := readAll(har[:cut])
		if last := got[len(got)-1]; !strings.Contains(last, "HAR file") {
			t.Errorf("cut at %d: got %q", cut, last)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{urlList, log, har} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if entries := readAll(content); len(entries) > len(content)+1 && !strings.HasPrefix(content, "\x1f\x8b") {
			t.Errorf("%d entries in %d bytes", len(entries), len(content))
		}
	})
}
