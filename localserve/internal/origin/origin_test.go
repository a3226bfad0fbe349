package origin

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// crlf spells a message with | for each line end.
func crlf(text string) string { return strings.ReplaceAll(text, "|", "\r\n") }

// A peer is the origin's end of a connection.
type peer struct {
	net.Conn
	in     *bufio.Reader
	number int32 // from 1, in the order accepted
}

// answer waits for a request and reports whether one came.
func (p peer) answer(response string) bool {
	req, err := http.ReadRequest(p.in)
	if err == nil {
		_, _ = io.Copy(io.Discard, req.Body)
		_, _ = io.WriteString(p, crlf(response))
	}
	return err == nil
}

func (p peer) stall() { _, _ = io.Copy(io.Discard, p) }

func backendAt(addr net.Addr) *check.Backend {
	host, port, _ := net.SplitHostPort(addr.String())
	return &check.Backend{Host: host, Port: port}
}

// serve returns a transport, and a GET for an origin that follows script.
func serve(t testing.TB, script func(peer)) (*Transport, *message.Fetch) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var accepted atomic.Int32
	go func() {
		for socket, err := listener.Accept(); err == nil; socket, err = listener.Accept() {
			p := peer{socket, bufio.NewReader(socket), accepted.Add(1)}
			go func() { script(p); p.Close() }()
		}
	}()
	transport := New()
	t.Cleanup(func() { listener.Close(); transport.Close() })
	return transport, get(listener.Addr())
}

func get(addr net.Addr) *message.Fetch {
	return &message.Fetch{
		Request:  message.Request{Method: "GET", URL: "/", Header: header("Host", "h")},
		Backend:  backendAt(addr),
		Timeouts: check.Timeouts{Connect: time.Minute, FirstByte: time.Minute, BetweenBytes: time.Minute},
	}
}

func header(pairs ...string) (h message.Header) {
	for i := 0; i < len(pairs); i += 2 {
		h.Add(message.NewName(pairs[i]), pairs[i+1])
	}
	return h
}

func streamOf(length int64, r io.Reader) message.Body {
	return message.Body{Stream: io.NopCloser(r), Length: length}
}

// outcome sums up a response and its body, with the name of any failure.
func outcome(resp *message.Response, err error) string {
	var s string
	if err == nil {
		s = fmt.Sprintf("%d %s", resp.Status, resp.Reason)
		for _, f := range resp.Header {
			s += fmt.Sprintf(" %s=%s", f.Name, f.Value)
		}
		body := resp.Body.Bytes
		if resp.Body.Stream != nil {
			defer resp.Body.Close()
			body, err = io.ReadAll(resp.Body.Stream)
		}
		s += fmt.Sprintf(" [%s]", body)
	}
	if name, ok := errors.AsType[message.Failure](err); ok {
		return s + "!" + string(name)
	} else if err != nil {
		return s + " unnamed: " + err.Error()
	}
	return s
}

func wantOutcome(t *testing.T, transport *Transport, f *message.Fetch, want string) {
	t.Helper()
	if got := outcome(transport.RoundTrip(f)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRequestsOnTheWire(t *testing.T) {
	big := strings.Repeat("x", 2*smallBody)
	framing := header("content-length", "9", "Transfer-Encoding", "chunked")
	for want, req := range map[string]message.Request{
		"GET /a/../%zz//b HTTP/1.1|b: 1|hOsT: h|b: 2||": {
			Method: "GET", URL: "/a/../%zz//b", Header: header("b", "1", "hOsT", "h", "b", "2"),
		},
		"GET /a%20b%0D%0AC:d HTTP/1.1|A: 1  B: 2||": {
			Method: "GET", URL: "/a b\r\nC:d", Header: header("A", "1\r\nB: 2", "C\n", "3"),
		},
		"GET / HTTP/1.1||":                    {Method: "GET", Header: framing},
		"POST / HTTP/1.1|Content-Length: 0||": {Method: "POST"},
		"PUT / HTTP/1.1|content-length: 2||hi": {
			Method: "PUT", Header: framing, Body: message.Body{Bytes: []byte("hi")},
		},
		"PUT / HTTP/1.1|Content-Length: 32768||" + big: {Method: "PUT", Body: message.Body{Bytes: []byte(big)}},
		"PUT / HTTP/1.1|Content-Length: 2||hi": {
			Method: "PUT", Body: streamOf(2, strings.NewReader("hi")),
		},
		"PUT / HTTP/1.1|Transfer-Encoding: chunked||2|hi|0||": {
			Method: "PUT", Header: framing, Body: streamOf(-1, strings.NewReader("hi")),
		},
	} {
		received := make(chan []byte, 1)
		transport, f := serve(t, func(p peer) {
			_, _ = io.WriteString(p, crlf("HTTP/1.0 204 ||"))
			all, _ := io.ReadAll(p)
			received <- all
		})
		f.Request = req
		wantOutcome(t, transport, f, "204  []")
		if got := string(<-received); got != crlf(want) {
			t.Errorf("got %.100q, want %.100q", got, want)
		}
	}
}

func TestResponses(t *testing.T) {
	const ok, unreadable = "HTTP/1.1 200 OK|", "!backend read error"
	for response, want := range map[string]string{
		"HTTP/1.1 999 Own words|set-cookie: a|server: s|X: 1|Set-Cookie: b|x:||": "999 Own words set-cookie=a " +
			"server=s X=1 Set-Cookie=b x= []",
		"HTTP/1.1 100 Continue||HTTP/1.1 103 Early Hints|Link: a||" + ok + "|hi": "200 OK [hi]",

		"HTTP/1.0 200||to the end":                            "200  [to the end]",
		"|HTTP/1.1 200 OK\nA : b\n c\n\nhi":                   "200 OK A=b c [hi]",
		"HTTP/1.1 304 Same|Content-Length: 9||":               "304 Same Content-Length=9 []",
		ok + "Content-Length: 2||hi and more":                 "200 OK Content-Length=2 [hi]",
		ok + "Transfer-Encoding: chunked||1|a|1|b|0|T: 1||":   "200 OK Transfer-Encoding=chunked [ab]",
		ok + "Transfer-Encoding: chunked||1|a|":               "200 OK Transfer-Encoding=chunked [a]" + unreadable,
		ok + "Content-Length: 9||cut":                         "200 OK Content-Length=9 [cut]" + unreadable,
		ok + "Content-Length: 1|Transfer-Encoding: chunked||": unreadable,
		ok + "Content-Length: 1|Content-Length: 2||":          unreadable,
		ok + "Transfer-Encoding: odd||":                       unreadable,
		ok + "A: " + strings.Repeat("x", 1<<19) + "||":        unreadable,
		ok:                 unreadable,
		"HTTP/1.1 042 No|": unreadable,
		"SSH-2.0||":        unreadable,
		"":                 unreadable,
	} {
		transport, f := serve(t, func(p peer) { p.answer(response) })
		if got := outcome(transport.RoundTrip(f)); got != want {
			t.Errorf("%.80q:\n got %q\nwant %q", response, got, want)
		}
	}
}

func TestBadRequestsAreNotSent(t *testing.T) {
	transport, f := serve(t, peer.stall)
	f.Body = streamOf(-1, iotest.ErrReader(io.ErrUnexpectedEOF))
	wantOutcome(t, transport, f, "!backend write error")
	f.Body, f.Method = message.Body{}, "GET / HTTP/1.1\r\nA:"
	wantOutcome(t, transport, f, "!backend write error")
}

func TestConnectionReuse(t *testing.T) {
	for response, want := range map[string]string{
		"Content-Length: 2||hi":                 "1",
		"Transfer-Encoding: chunked||2|hi|0||":  "1",
		"Content-Length: 2||hi and more":        "2",
		"Connection: close|Content-Length: 0||": "2",
	} {
		transport, f := serve(t, func(p peer) {
			for p.answer(fmt.Sprintf("HTTP/1.1 200 %d|%s", p.number, response)) {
			}
		})
		outcome(transport.RoundTrip(f))
		f.Method = "POST"
		if got := outcome(transport.RoundTrip(f)); !strings.HasPrefix(got, "200 "+want) {
			t.Errorf("after %q got %q, want connection %s", response, got, want)
		}
	}
}

func TestAbandonedBodyCostsItsConnection(t *testing.T) {
	transport, f := serve(t, func(p peer) {
		for p.answer(fmt.Sprintf("HTTP/1.1 200 %d|Content-Length: 9||", p.number)) {
		}
	})
	for _, want := range []string{"1", "2"} {
		resp, err := transport.RoundTrip(f)
		if err != nil || resp.Reason != want {
			t.Fatalf("got %v, %v; want connection %s", resp, err, want)
		}
		resp.Body.Close()
	}
}

func TestOnlySafeRequestsAreRepeated(t *testing.T) {
	for method, want := range map[string]string{"GET": "204 2 []", "POST": "!backend read error"} {
		transport, f := serve(t, func(p peer) {
			p.answer(fmt.Sprintf("HTTP/1.1 204 %d||", p.number))
			p.answer("") // and hangs up
		})
		wantOutcome(t, transport, f, "204 1 []")
		f.Method = method
		wantOutcome(t, transport, f, want)
	}
}

func TestDeadConnectionIsNotUsed(t *testing.T) {
	transport, f := serve(t, func(p peer) { p.answer(fmt.Sprintf("HTTP/1.1 204 %d||", p.number)) })
	wantOutcome(t, transport, f, "204 1 []")
	_, _ = io.ReadAll(transport.pool.idle[destinationOf(f.Backend)][0].tcp) // until the origin has closed it
	f.Method = "POST"
	wantOutcome(t, transport, f, "204 2 []")
}

func TestTimeouts(t *testing.T) {
	const short, long, begun = time.Millisecond, time.Minute, "HTTP/1.1 200 OK||a"
	for _, c := range []struct {
		response string
		timeouts check.Timeouts
		want     string
	}{
		{"", check.Timeouts{FirstByte: short, BetweenBytes: long}, "!first byte timeout"},
		{"HTTP/1.1 100 ||", check.Timeouts{FirstByte: 50 * short, BetweenBytes: long}, "!first byte timeout"},
		{begun, check.Timeouts{FirstByte: long, BetweenBytes: short, Fetch: long}, "!between bytes timeout"},
		{begun, check.Timeouts{FirstByte: long, BetweenBytes: long, Fetch: 50 * short}, "!fetch timeout"},
	} {
		transport, f := serve(t, func(p peer) { p.answer(c.response); p.stall() })
		f.Timeouts = c.timeouts
		if got := outcome(transport.RoundTrip(f)); !strings.HasSuffix(got, c.want) {
			t.Errorf("%+v: got %q, want %q", c.timeouts, got, c.want)
		}
	}
}

func TestConnectFailures(t *testing.T) {
	transport, f := serve(t, peer.stall)
	f.Backend.TLS, f.Timeouts.Connect = &check.TLS{}, time.Millisecond
	wantOutcome(t, transport, f, "!"+string(message.ConnectTimeout))

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	listener.Close()
	_, err = transport.RoundTrip(get(listener.Addr()))
	if _, hasCause := errors.AsType[*net.OpError](err); !hasCause || !errors.Is(err, message.ConnectionRefused) {
		t.Errorf("got %v, want a refusal and its cause", err)
	}
}

func TestTunnel(t *testing.T) {
	transport, f := serve(t, func(p peer) {
		p.answer("HTTP/1.1 101 Switching Protocols|Upgrade: websocket||early ")
		_, _ = io.CopyN(p, p.in, 4)
	})
	wantOutcome(t, transport, f, "!backend read error")
	f.Header.Add(upgrade, "websocket")
	resp, err := transport.RoundTrip(f)
	if err != nil {
		t.Fatal(err)
	}
	defer resp.Tunnel.Close()
	_, _ = io.WriteString(resp.Tunnel, "echo")
	if got, err := io.ReadAll(resp.Tunnel); string(got) != "early echo" {
		t.Errorf("got %q, %v", got, err)
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	response := []byte(crlf("HTTP/1.1 200 OK|Content-Type: text/plain|Content-Length: 2||hi"))
	transport, f := serve(b, func(p peer) {
		request := make([]byte, 1024)
		for _, err := p.Read(request); err == nil; _, err = p.Read(request) {
			_, _ = p.Write(response)
		}
	})
	b.ReportAllocs()
	for b.Loop() {
		if _, err := transport.RoundTrip(f); err != nil {
			b.Fatal(err)
		}
	}
}
