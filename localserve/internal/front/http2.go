package front

import (
	"context"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
)

// An http2Server gives net/http the connections that chose HTTP/2,
// by being the listener that it accepts them from.
type http2Server struct {
	front   *Server
	http    http.Server
	addr    net.Addr
	adopted chan net.Conn
	closed  chan struct{}
	closing sync.Once
}

// An http2Conn is what the requests of one connection share.
type http2Conn struct {
	net.Conn
	requests atomic.Int32
}

type http2ConnKey struct{}

func startHTTP2(front *Server, addr net.Addr) *http2Server {
	s := &http2Server{front: front, addr: addr, adopted: make(chan net.Conn), closed: make(chan struct{})}
	s.http = http.Server{
		Handler:                      s,
		MaxHeaderBytes:               wire.MaxHead,
		ReadHeaderTimeout:            patience,
		IdleTimeout:                  patience,
		HTTP2:                        &http.HTTP2Config{WriteByteTimeout: patience},
		DisableGeneralOptionsHandler: true,
		ErrorLog:                     slog.NewLogLogger(slog.DiscardHandler, slog.LevelError),
		ConnContext: func(ctx context.Context, socket net.Conn) context.Context {
			return context.WithValue(ctx, http2ConnKey{}, &http2Conn{Conn: socket})
		},
	}
	front.running.Go(func() { _ = s.http.Serve(s) }) // Accept fails only at shutdown
	return s
}

func (s *http2Server) adopt(socket net.Conn) {
	select {
	case s.adopted <- socket:
	case <-s.closed:
		_ = socket.Close() // no request was read from it
	}
}

func (s *http2Server) Accept() (net.Conn, error) {
	select {
	case socket := <-s.adopted:
		return socket, nil
	case <-s.closed:
		return nil, net.ErrClosed
	}
}

func (s *http2Server) Close() error {
	s.closing.Do(func() { close(s.closed) })
	return nil
}

func (s *http2Server) Addr() net.Addr { return s.addr }

func (s *http2Server) shutdown(ctx context.Context) {
	if s != nil && s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // the caller knows that ctx ended
	}
}

func (s *http2Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := holdIfSmall(r.Body, r.ContentLength)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	shared := r.Context().Value(http2ConnKey{}).(*http2Conn)
	info := &message.Conn{
		Remote: addrPort(shared.RemoteAddr()), Local: addrPort(shared.LocalAddr()),
		TLS: r.TLS, Requests: int(shared.requests.Add(1)),
	}
	stream := &http2Stream{w: w, method: r.Method}
	defer func() {
		if fault := recover(); fault != nil {
			s.front.report(panicked(fault))
		}
		if !stream.responded {
			stream.Respond(internalError())
		}
		if !stream.complete {
			panic(http.ErrAbortHandler) // resets the stream, so that the client can tell
		}
	}()
	req := &message.Request{Method: r.Method, URL: r.RequestURI, Proto: "HTTP/2", Header: http2Header(r), Body: body}
	s.front.Handler.Serve(info, req, stream)
}

// http2Header lists a request's headers in lower case, as they travelled.
// net/http has lost their order.
func http2Header(r *http.Request) message.Header {
	h := make(message.Header, 0, len(r.Header)+1)
	h.Add(message.NewName("host"), r.Host)
	for _, key := range slices.Sorted(maps.Keys(r.Header)) {
		if name := strings.ToLower(key); name != "host" {
			for _, value := range r.Header[key] {
				h.Add(message.NewName(name), value)
			}
		}
	}
	return h
}

// An http2Stream is the responder to one HTTP/2 request.
type http2Stream struct {
	w                   http.ResponseWriter
	method              string
	responded, complete bool
}

// EarlyHints sends a 103 ahead of the response.
func (s *http2Stream) EarlyHints(h message.Header) {
	if !s.responded {
		s.setHeader(h)
		s.w.WriteHeader(http.StatusEarlyHints)
	}
}

// Respond implements [message.Responder].
func (s *http2Stream) Respond(resp *message.Response) message.Sent {
	defer release(resp)
	s.responded = true
	status := threeDigits(resp.Status)
	if status < http.StatusOK {
		return message.Sent{} // HTTP/2 cannot end on one of these
	}
	s.setHeader(resp.Header)
	length := declaredLength(s.method, status, resp)
	if length >= 0 {
		s.w.Header().Set("Content-Length", strconv.FormatInt(length, 10))
	}
	s.w.WriteHeader(status)

	n, err := s.writeBody(resp.Body, wire.HasBody(s.method, status))
	s.complete = err == nil
	return message.Sent{HeaderBytes: int64(resp.Header.Size()), BodyBytes: n, Complete: s.complete}
}

func (s *http2Stream) writeBody(body message.Body, wanted bool) (int64, error) {
	if !wanted {
		return 0, nil
	}
	n, err := s.Write(body.Bytes) // for a stream, this sends the head
	if err != nil || body.Stream == nil {
		return int64(n), err
	}
	if body.Length == message.UnknownLength {
		return wire.Copy(s, body.Stream, wire.UntilClose)
	}
	return wire.Copy(s, body.Stream, body.Length)
}

// Write sends p at once.
func (s *http2Stream) Write(p []byte) (int, error) {
	n, err := s.w.Write(p)
	if err == nil {
		err = http.NewResponseController(s.w).Flush()
	}
	return n, err
}

func (s *http2Stream) setHeader(h message.Header) {
	out := s.w.Header()
	clear(out)
	out["Content-Type"], out["Date"] = nil, nil // or net/http would make them up
	for _, field := range h {
		switch key := http.CanonicalHeaderKey(field.Name.String()); key {
		case "Connection", "Keep-Alive", "Proxy-Connection", "Transfer-Encoding", "Upgrade", "Content-Length":
		default:
			if wire.IsToken(key) {
				out[key] = append(out[key], wire.Clean(field.Value))
			}
		}
	}
}
