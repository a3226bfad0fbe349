package wire

import (
	"bufio"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/message"
)

// FuzzRequestFraming holds that a request which net/http accepts too ends at
// the same byte for both, so that no proxy in front can be told another story.
func FuzzRequestFraming(f *testing.F) {
	for _, rest := range []string{
		"|", "Content-Length: 2||hi", "content-length: 02||hi", "Content-Length: 2|Content-Length: 2||hi",
		"Transfer-Encoding: chunked||2|hi|0||", "transfer-encoding: CHUNKED||2;x=y|hi|0|A: b||",
		"A: b| Content-Length: 2||hi", "Content-Length:| 2||hi", "A: b\nContent-Length: 2\n\nhi",
	} {
		f.Add(strings.ReplaceAll("POST / HTTP/1.1|Host: h|"+rest+"next", "|", "\r\n"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		ours := NewReader(strings.NewReader(text), 64)
		framing, err := ours.ReadRequest(new(message.Request))
		if err != nil {
			return
		}
		var body []byte
		if framing.Length != 0 {
			if body, err = io.ReadAll(ours.Body(framing.Length)); err != nil {
				return
			}
		}
		theirs := bufio.NewReader(strings.NewReader(text))
		request, err := http.ReadRequest(theirs)
		if err != nil {
			return
		}
		want, err := io.ReadAll(request.Body)
		rest, _ := io.ReadAll(ours)
		wantRest, _ := io.ReadAll(theirs)
		if err == nil && (string(body) != string(want) || string(rest) != string(wantRest)) {
			t.Errorf("got %q then %q, want %q then %q", body, rest, want, wantRest)
		}
	})
}

// FuzzWrittenHead holds that no text makes a head say more than it was given.
func FuzzWrittenHead(f *testing.F) {
	for _, text := range []string{"plain", "", "a\r\nB: c", "a\n\nGET / HTTP/1.1",
		"a\rb\x00", "Content-Length", "transfer-encoding", "/ HTTP/1.0"} {
		f.Add(text, text)
	}
	f.Fuzz(func(t *testing.T, name, text string) {
		header := message.Header{{Name: message.NewName(name), Value: text}}
		requestLine := AppendRequestLine(nil, "GET", text)
		if n := strings.Count(string(requestLine), " "); n != 2 {
			t.Errorf("%q has %d spaces", requestLine, n)
		}
		for _, first := range [][]byte{requestLine, AppendStatusLine(nil, http.StatusOK, text)} {
			head := string(AppendFields(first, header, 7))
			lines := strings.Split(strings.TrimSuffix(head, "\r\n"), "\r\n")
			if len(lines) > 3 || strings.ContainsAny(strings.Join(lines, ""), "\r\n\x00") {
				t.Errorf("%q is split", head)
			}
			lower := strings.ToLower(head)
			if strings.Count(lower, "\ncontent-length:") != 1 ||
				!strings.Contains(lower, "\ncontent-length: 7\r") || strings.Contains(lower, "\ntransfer-encoding:") {
				t.Errorf("%q is not framed for 7 bytes", head)
			}
		}
	})
}

// FuzzReadResponse holds that whatever an origin sends, the fields can be cut from a head that fasthttp accepts.
func FuzzReadResponse(f *testing.F) {
	for _, head := range []string{
		"HTTP/1.1 200 OK|A: b| c||", "HTTP/1.1 200 OK| A: b||", "HTTP/1.1 200 OK|\t|A: b||", "HTTP/1.1 200||",
		"HTTP/1.1  200  Very well |Content-Length: 2||hi", "HTTP/1.0 404 No\nA: b\n\n",
	} {
		f.Add(strings.ReplaceAll(head, "|", "\r\n"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		var response message.Response
		if _, err := NewReader(strings.NewReader(text), 64).ReadResponse(&response); err != nil {
			return
		}
		if !strings.Contains(text, response.Reason) {
			t.Errorf("the reason %q was not sent", response.Reason)
		}
		for _, field := range response.Header {
			if strings.Contains(field.Name.String()+field.Value, "\n") {
				t.Errorf("%q spans lines", field)
			}
		}
	})
}
