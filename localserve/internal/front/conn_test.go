package front

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
)

type handlerFunc func(*message.Conn, *message.Request, message.Responder)

func (f handlerFunc) Serve(c *message.Conn, r *message.Request, w message.Responder) { f(c, r, w) }

// A scripted connection gives its input and then EOF.
type scripted struct {
	net.Conn
	in     io.Reader
	out    io.Writer
	writes int
}

func (c *scripted) Read(p []byte) (int, error)  { return c.in.Read(p) }
func (c *scripted) Write(p []byte) (int, error) { c.writes++; return c.out.Write(p) }
func (*scripted) Close() error                  { return nil }
func (*scripted) RemoteAddr() net.Addr          { return nil }
func (*scripted) LocalAddr() net.Addr           { return nil }
func (*scripted) SetDeadline(time.Time) error   { return nil }

// crlf spells a message with | for each line end.
func crlf(text string) string { return strings.ReplaceAll(text, "|", "\r\n") }

func converse(in io.Reader, h handlerFunc) string {
	var out strings.Builder
	ServeConn(&scripted{in: in, out: &out}, h)
	return strings.ReplaceAll(out.String(), "\r\n", "|")
}

func talk(input string, h handlerFunc) string { return converse(strings.NewReader(crlf(input)), h) }

func header(pairs ...string) (h message.Header) {
	for i := 0; i < len(pairs); i += 2 {
		h.Add(message.NewName(pairs[i]), pairs[i+1])
	}
	return h
}

func bytesOf(text string) message.Body { return message.Body{Bytes: []byte(text)} }

func streamOf(length int64, parts ...io.Reader) message.Body {
	return message.Body{Stream: io.NopCloser(io.MultiReader(parts...)), Length: length}
}

func text(s string) io.Reader { return strings.NewReader(s) }

func answer(resp message.Response) handlerFunc {
	return func(_ *message.Conn, _ *message.Request, w message.Responder) { w.Respond(&resp) }
}

func ok(body message.Body) message.Response {
	return message.Response{Status: 200, Reason: "OK", Body: body}
}

func describe(r *message.Request) string {
	s := r.Method + " " + r.URL + " " + r.Proto
	for _, f := range r.Header {
		s += fmt.Sprintf(" %s=%s", f.Name, f.Value)
	}
	if r.Body.Stream == nil {
		return s + " bytes:" + string(r.Body.Bytes)
	}
	body, err := io.ReadAll(r.Body.Stream)
	return fmt.Sprintf("%s stream:%.10s %d/%d %v", s, body, len(body), r.Body.Length, err)
}

func TestRequestsArriveAsSent(t *testing.T) {
	big := strings.Repeat("x", 100_000)
	for _, c := range []struct{ in, want string }{
		{"GET /a/../b HTTP/1.1|Host: h||", "GET /a/../b HTTP/1.1 Host=h bytes:"},
		{"GET /%zz?%=\xff#f HTTP/1.1|Host: h||", "GET /%zz?%=\xff#f HTTP/1.1 Host=h bytes:"},
		{"||PURGE //x HTTP/1.0||", "PURGE //x HTTP/1.0 bytes:"},
		{"GET http://A/b HTTP/1.1|Host: h||", "GET http://A/b HTTP/1.1 Host=h bytes:"},
		{"GET /" + big + " HTTP/1.0|A: " + big + "||", "GET /" + big + " HTTP/1.0 A=" + big + " bytes:"},
		{
			"GET / HTTP/1.1|x-b: 1|Cookie: a=1|hOsT: H|X-B:  2 |Cookie: b|E:|user-agent: u||",
			"GET / HTTP/1.1 x-b=1 Cookie=a=1 hOsT=H X-B=2 Cookie=b E= user-agent=u bytes:",
		},
		{"GET / HTTP/1.0|A: one|\t two||", "GET / HTTP/1.0 A=one two bytes:"},
		{"GET / HTTP/1.0|Content-Length: 2||hi", "GET / HTTP/1.0 Content-Length=2 bytes:hi"},
		{
			"PUT / HTTP/1.0|Content-Length: 100000||" + big,
			"PUT / HTTP/1.0 Content-Length=100000 stream:xxxxxxxxxx 100000/100000 <nil>",
		},
		{
			"PUT / HTTP/1.0|Content-Length: 100000||cut",
			"PUT / HTTP/1.0 Content-Length=100000 stream:cut 3/100000 unexpected EOF",
		},
		{
			"PUT / HTTP/1.1|Host: h|Transfer-Encoding: chunked||1|a|2;x=y|bc|0|T: 1||",
			"PUT / HTTP/1.1 Host=h Transfer-Encoding=chunked stream:abc 3/-1 <nil>",
		},
		{
			"PUT / HTTP/1.1|Host: h|Transfer-Encoding: chunked||1|a|0|",
			"PUT / HTTP/1.1 Host=h Transfer-Encoding=chunked stream:a 1/-1 unexpected EOF",
		},
		{"PUT / HTTP/1.0|Content-Length: 5||cut", ""},
	} {
		for _, in := range []io.Reader{text(crlf(c.in)), iotest.OneByteReader(text(crlf(c.in)))} {
			var got string
			converse(in, func(_ *message.Conn, r *message.Request, _ message.Responder) { got += describe(r) })
			if got != c.want {
				t.Errorf("%.80q\n got %.200q\nwant %.200q", c.in, got, c.want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	const bad, post = "400 Bad Request", "POST / HTTP/1.1|Host: h|"
	huge := strings.Repeat("x", 2*wire.MaxHead)
	for in, want := range map[string]string{
		post + "Content-Length: 5|Transfer-Encoding: chunked||0||": bad,
		post + "Transfer-Encoding: chunked|Content-Length: 5||0||": bad,
		post + "Content-Length: 1|Content-Length: 2||ab":           bad,
		post + "Content-Length: -1||":                              bad,
		post + "Content-Length : 0||":                              bad,
		post + "Transfer-Encoding: gzip, chunked||0||":             bad,
		post + "Transfer-Encoding: identity||":                     bad,
		post + "A: b\rC: d||":                                      bad,
		post + "Host: other||":                                     bad,
		post + "no colon||":                                        bad,
		"POST / HTTP/1.0|Transfer-Encoding: chunked||0||":          bad,
		"GET / HTTP/1.1||":                                         bad,
		"GET /a b HTTP/1.0||":                                      bad,
		"GET / HTTP/1.0| A: b||":                                   bad,
		"\x16\x03\x01":                                             bad,
		"GET /" + huge + " HTTP/1.0||":                             "414 Too long request string",
		post + "A: " + huge + "||":                                 "503 Header overflow",
	} {
		got := talk(in+"GET / HTTP/1.0||", func(_ *message.Conn, r *message.Request, _ message.Responder) {
			t.Errorf("%.80q: the handler saw %.80s", in, describe(r))
		})
		if !strings.HasPrefix(got, "HTTP/1.1 "+want+"|") || !strings.Contains(got, "|Connection: close|") {
			t.Errorf("%.80q: got %q, want %s", in, got, want)
		}
	}
}

func TestResponsesOnTheWire(t *testing.T) {
	const get, head, old = "GET / HTTP/1.1|Host: h||", "HEAD / HTTP/1.1|Host: h||",
		"GET / HTTP/1.0|Connection: keep-alive||"
	// A second request shows whether the connection was kept.
	const kept = "HTTP/1.1 204 ||"
	broken := iotest.ErrReader(errors.New("broken"))
	length := header("content-length", "7", "Transfer-Encoding", "chunked", "Z", "z")
	for name, c := range map[string]struct {
		request  string
		response message.Response
		want     string
	}{
		"nothing is added": {get, ok(bytesOf("hi")), "200 OK|Content-Length: 2||hi" + kept},
		"any status": {
			get, message.Response{Status: 999, Reason: "Own words", Header: header("b", "1", "DATE", "d", "b", "2")},
			"999 Own words|b: 1|DATE: d|b: 2|Content-Length: 0||" + kept,
		},
		"four digits": {get, message.Response{Status: 1404}, "404 |Content-Length: 0||" + kept},
		"two digits":  {get, message.Response{Status: 42}, "503 |Content-Length: 0||" + kept},
		"final 1xx":   {get, message.Response{Status: 102}, "102 |Connection: close||"},
		"body decides": {
			get, message.Response{Status: 200, Header: length, Body: bytesOf("hi")},
			"200 |content-length: 2|Z: z||hi" + kept,
		},
		"HEAD":         {head, message.Response{Status: 200, Header: length}, "200 |content-length: 7|Z: z||" + kept},
		"HEAD of body": {head, ok(bytesOf("hi")), "200 OK|Content-Length: 2||" + kept},
		"204":          {get, message.Response{Status: 204, Header: length, Body: bytesOf("hi")}, "204 |Z: z||" + kept},
		"304":          {get, message.Response{Status: 304, Body: bytesOf("hi")}, "304 ||" + kept},
		"splitting": {
			get, message.Response{
				Status: 200, Reason: "a\r\nB: c",
				Header: header("A", "1\r\n\r\n\x00x", "B\r\nC", "2", "D: e", "3", "", "4"),
			},
			"200 a  B: c|A: 1     x|Content-Length: 0||" + kept,
		},
		"VCL closes": {
			get, message.Response{Status: 200, Header: header("connection", "close")},
			"200 |connection: close|Content-Length: 0||",
		},
		"client closes": {
			"GET / HTTP/1.0||", message.Response{Status: 204, Header: header("Connection", "keep-alive")},
			"204 |Connection: close||",
		},
		"1.0 stays":  {old, ok(bytesOf("hi")), "200 OK|Connection: keep-alive|Content-Length: 2||hi" + kept},
		"1.0 stream": {old, ok(streamOf(-1, text("hi"))), "200 OK|Connection: close||hi"},
		"chunks": {
			get, ok(streamOf(-1, text("a"), text("bc"))), "200 OK|Transfer-Encoding: chunked||1|a|2|bc|0||" + kept,
		},
		"sized stream":  {get, ok(streamOf(2, text("hi"))), "200 OK|Content-Length: 2||hi" + kept},
		"failed stream": {get, ok(streamOf(-1, text("a"), broken)), "200 OK|Transfer-Encoding: chunked||1|a|"},
		"wrapped EOF": {
			get, ok(streamOf(-1, iotest.ErrReader(fmt.Errorf("cut: %w", io.EOF)))),
			"200 OK|Transfer-Encoding: chunked||",
		},
		"short stream": {get, ok(streamOf(3, text("hi"))), "200 OK|Content-Length: 3||hi"},
		"long stream":  {get, ok(streamOf(1, text("hi"))), "200 OK|Content-Length: 1||"},
		"unread upload": {
			"PUT / HTTP/1.1|Host: h|Expect: 100-continue|Content-Length: 99999||", message.Response{Status: 204},
			"204 |Connection: close||",
		},
		"continue": {
			"PUT / HTTP/1.1|Host: h|Expect: 100-continue|Content-Length: 1||a", message.Response{Status: 204},
			"100 Continue||HTTP/1.1 204 ||" + kept,
		},
	} {
		got := talk(c.request+get, func(conn *message.Conn, r *message.Request, w message.Responder) {
			r.Method = "GET" // VCL may change it
			if conn.Requests > 1 {
				c.response = message.Response{Status: 204}
			}
			w.Respond(&c.response)
		})
		if want := "HTTP/1.1 " + c.want; got != want {
			t.Errorf("%s:\n got %q\nwant %q", name, got, want)
		}
	}
}

func TestEarlyHints(t *testing.T) {
	got := talk("GET / HTTP/1.1|Host: h||GET / HTTP/1.0||",
		func(_ *message.Conn, _ *message.Request, w message.Responder) {
			w.(interface{ EarlyHints(message.Header) }).EarlyHints(header("Link", "</a>"))
			w.Respond(&message.Response{Status: 204})
		})
	if want := "HTTP/1.1 103 Early Hints|Link: </a>||HTTP/1.1 204 ||HTTP/1.1 204 |Connection: close||"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSmallResponseIsOneWrite(t *testing.T) {
	socket := &scripted{in: text(crlf("GET / HTTP/1.1|Host: h||")), out: io.Discard}
	var sent message.Sent
	ServeConn(socket, handlerFunc(func(_ *message.Conn, _ *message.Request, w message.Responder) {
		sent = w.Respond(new(ok(bytesOf("hi"))))
	}))
	if want := (message.Sent{HeaderBytes: 38, BodyBytes: 2, Complete: true}); sent != want || socket.writes != 1 {
		t.Errorf("sent %+v in %d writes, want %+v in one", sent, socket.writes, want)
	}
}

const typical = "GET /a/page?q=1 HTTP/1.1|Host: example.com|User-Agent: test|Accept: */*|Accept-Encoding: gzip||"

func TestRequestCostsOneAllocation(t *testing.T) {
	const requests = 1000
	input, handler := strings.Repeat(crlf(typical), requests), answer(ok(bytesOf("hi")))
	allocations := testing.AllocsPerRun(1, func() { ServeConn(&scripted{in: text(input), out: io.Discard}, handler) })
	if each := allocations / requests; each > 1.5 {
		t.Errorf("%.1f allocations a request, want 1", each)
	}
}

func BenchmarkServeConn(b *testing.B) {
	resp := ok(bytesOf(strings.Repeat("x", 1000)))
	resp.Header = header("Content-Type", "text/html", "Cache-Control", "max-age=60", "X-Cache", "HIT")
	socket := &scripted{in: text(strings.Repeat(crlf(typical), b.N)), out: io.Discard}
	b.ReportAllocs()
	b.ResetTimer()
	ServeConn(socket, answer(resp))
}

func FuzzServeConn(f *testing.F) {
	f.Add(crlf(typical))
	f.Add(crlf("PUT / HTTP/1.1|Host: h|A: b| c|Transfer-Encoding: chunked||1|a|0|T: 1||"))
	f.Fuzz(func(t *testing.T, input string) {
		converse(text(input), func(_ *message.Conn, r *message.Request, w message.Responder) {
			if got := describe(r); !wire.IsToken(r.Method) || r.URL == "" || !strings.HasPrefix(r.Proto, "HTTP/") {
				t.Errorf("the handler saw %q", got)
			}
			w.Respond(&message.Response{Status: 200, Header: r.Header})
		})
	})
}
