package front

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/vcl/vcl/localserve/message"
)

func listen(t *testing.T, s *Server) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Shutdown(context.Background()) })
	return listener
}

func start(t *testing.T, h handlerFunc) (*Server, string) {
	t.Helper()
	s := &Server{Handler: h}
	listener := listen(t, s)
	s.Start(listener)
	return s, listener.Addr().String()
}

// startTLS returns a URL, and a client that speaks only one version of HTTP.
func startTLS(t *testing.T, http2 bool, h handlerFunc) (*http.Client, string) {
	t.Helper()
	certificate, err := NewCertificate(nil)
	if err != nil {
		t.Fatal(err)
	}
	s := &Server{Handler: h}
	listener := listen(t, s)
	s.StartTLS(listener, certificate)
	transport := &http.Transport{
		ForceAttemptHTTP2: http2, TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, DisableCompression: true,
	}
	t.Cleanup(transport.CloseIdleConnections)
	return &http.Client{Transport: transport}, "https://" + listener.Addr().String()
}

func send(t *testing.T, addr, request string) net.Conn {
	t.Helper()
	socket, err := net.Dial("tcp", addr)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	_ = socket.SetDeadline(time.Now().Add(time.Minute))
	_, _ = io.WriteString(socket, crlf(request))
	return socket
}

func receive(t *testing.T, r io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(crlf(want)))
	if n, err := io.ReadFull(r, got); err != nil || string(got) != crlf(want) {
		t.Fatalf("got %q, %v; want %q", got[:n], err, want)
	}
}

func wantClosed(t *testing.T, r io.Reader) {
	t.Helper()
	if rest, err := io.ReadAll(r); err != nil || len(rest) > 0 {
		t.Fatalf("got %q, %v; want the end", rest, err)
	}
}

func TestStreamsAreFlushedAsTheyArrive(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		body, origin := io.Pipe()
		client, url := startTLS(t, http2, answer(ok(streamOf(-1, body))))
		resp, err := client.Get(url)
		if err != nil {
			t.Fatal(err)
		}
		for _, piece := range []string{"one", "two"} {
			_, _ = io.WriteString(origin, piece)
			receive(t, resp.Body, piece)
		}
		origin.CloseWithError(errors.New("broken"))
		if _, err := io.ReadAll(resp.Body); err == nil {
			t.Errorf("%s: a failed stream looked whole", resp.Proto)
		}
		resp.Body.Close()
	}
}

func TestFailedStreamResetsAnHTTP10Client(t *testing.T) {
	_, addr := start(t, answer(ok(streamOf(-1, text("a"), iotest.ErrReader(errors.New("broken"))))))
	if got, err := io.ReadAll(send(t, addr, "GET / HTTP/1.0||")); err == nil {
		t.Errorf("%q looked whole", got)
	}
}

func TestTLS(t *testing.T) {
	for http2, want := range map[bool]string{
		false: "200 Fine true 127.0.0.1 POST /a/../b HTTP/1.1 bytes:hi",
		true:  "200 OK true 127.0.0.1 POST /a/../b HTTP/2 bytes:hi",
	} {
		client, url := startTLS(t, http2, func(c *message.Conn, r *message.Request, w message.Responder) {
			r.Header = nil
			w.Respond(&message.Response{
				Status: 200, Reason: "Fine", Header: header("a", "1\r\nB: 2", "A", "3", "Transfer-Encoding", "x"),
				Body: bytesOf(fmt.Sprint(c.TLS != nil, " ", c.Remote.Addr(), " ", describe(r))),
			})
		})
		resp, err := client.Post(url+"/a/../b", "text/plain", text("hi"))
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(resp.Body)
		resp.Body.Close()
		if got := resp.Status + " " + string(body); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		resp.Header.Del("Content-Length")
		if got, want := fmt.Sprint(resp.Header), "map[A:[1  B: 2 3]]"; got != want {
			t.Errorf("%s: headers are %s, want %s", resp.Proto, got, want)
		}
	}
}

func TestPanicCostsOneRequest(t *testing.T) {
	for _, http2 := range []bool{false, true} {
		client, url := startTLS(t, http2, func(_ *message.Conn, r *message.Request, w message.Responder) {
			if r.URL == "/500" {
				panic("boom")
			}
			w.Respond(&message.Response{Status: 204})
		})
		for _, want := range []int{500, 204} {
			resp, err := client.Get(fmt.Sprint(url, "/", want))
			if err != nil || resp.StatusCode != want {
				t.Fatalf("got %v, %v; want %d", resp, err, want)
			}
			resp.Body.Close()
		}
	}
}

func TestTunnel(t *testing.T) {
	near, origin := net.Pipe()
	s, addr := start(t, answer(message.Response{Status: 101, Header: header("Connection", "Upgrade"), Tunnel: near}))
	client := send(t, addr, "GET / HTTP/1.1|Host: h|Upgrade: websocket||early")
	receive(t, client, "HTTP/1.1 101 |Connection: Upgrade||")
	receive(t, origin, "early")
	_, _ = io.WriteString(origin, "down")
	receive(t, client, "down")
	_, _ = io.WriteString(client, "up")
	receive(t, origin, "up")
	if err := s.Shutdown(t.Context()); err != nil {
		t.Fatal(err)
	}
	wantClosed(t, origin)
}

func TestShutdownDrains(t *testing.T) {
	arrived, proceed := make(chan struct{}), make(chan struct{})
	s, addr := start(t, func(_ *message.Conn, r *message.Request, w message.Responder) {
		if r.URL == "/slow" {
			close(arrived)
			<-proceed
		}
		w.Respond(&message.Response{Status: 204})
	})
	idle := send(t, addr, "GET / HTTP/1.1|Host: h||")
	receive(t, idle, "HTTP/1.1 204 ||")
	busy := send(t, addr, "GET /slow HTTP/1.1|Host: h||")
	<-arrived
	done := make(chan error)
	go func() { done <- s.Shutdown(t.Context()) }()
	wantClosed(t, idle)
	close(proceed)
	receive(t, busy, "HTTP/1.1 204 |Connection: close||")
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestShutdownCanBeForced(t *testing.T) {
	body, origin := io.Pipe()
	defer origin.Close()
	s, addr := start(t, answer(ok(streamOf(5, body))))
	client := send(t, addr, "GET / HTTP/1.1|Host: h||")
	receive(t, client, "HTTP/1.1 200 OK|Content-Length: 5||")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := s.Shutdown(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	wantClosed(t, client)
}

func TestRefusalOutlivesTheUpload(t *testing.T) {
	_, addr := start(t, nil)
	client := send(t, addr, "GET /"+strings.Repeat("x", 1<<20)+" HTTP/1.0||")
	receive(t, client, "HTTP/1.1 414 ")
}
