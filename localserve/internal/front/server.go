package front

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
)

// A Server answers the connections of any number of listeners.
type Server struct {
	Handler message.Handler
	// Report, if set, is told of requests that the handler never saw or never
	// finished. It may be called from many goroutines at once.
	Report func(error)

	draining atomic.Bool
	running  sync.WaitGroup

	mu        sync.Mutex
	listeners []net.Listener
	conns     map[*conn]struct{}
	http2     *http2Server
}

func (s *Server) report(err error) {
	if s.Report != nil {
		s.Report(err)
	}
}

// Start serves plain HTTP/1.1 on a listener, until [Server.Shutdown].
func (s *Server) Start(listener net.Listener) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.listeners = append(s.listeners, listener)
	s.running.Go(func() { s.accept(listener) })
}

// StartTLS serves HTTP/2 and HTTP/1.1 over TLS, as each client prefers.
// It may be called once.
func (s *Server) StartTLS(listener net.Listener, certificate tls.Certificate) {
	s.http2 = startHTTP2(s, listener.Addr())
	s.Start(tls.NewListener(listener, &tls.Config{
		Certificates: []tls.Certificate{certificate},
		NextProtos:   []string{"h2", "http/1.1"},
		MinVersion:   tls.VersionTLS12,
	}))
}

func (s *Server) accept(listener net.Listener) {
	for {
		socket, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // such as too many open files, which passes
			s.report(err)
			time.Sleep(100 * time.Millisecond)
			continue
		}
		s.running.Go(func() { s.serve(newConn(socket, s)) })
	}
}

func (s *Server) serve(c *conn) {
	defer s.forget(c)
	if !s.remember(c) {
		_ = c.socket.Close() // nothing was read from it
		return
	}
	if secure, ok := c.socket.Conn.(*tls.Conn); ok {
		c.socket.renew()
		if err := secure.Handshake(); err != nil {
			s.explainHandshake(err)
			_ = secure.Close()
			return
		}
		if secure.ConnectionState().NegotiatedProtocol == "h2" {
			_ = secure.SetDeadline(time.Time{}) // net/http keeps its own
			s.http2.adopt(secure)
			return
		}
	}
	c.serve()
}

// explainHandshake answers a client that spoke plain HTTP. Any other most
// likely distrusts the certificate, and says so itself.
func (s *Server) explainHandshake(err error) {
	if record, ok := errors.AsType[tls.RecordHeaderError](err); ok && record.Conn != nil {
		c := newConn(record.Conn, s)
		c.refuse(fmt.Errorf("%w: it is not TLS, and this port is for https://", wire.ErrMalformed))
		c.linger()
	}
}

// remember adds a connection to those that Shutdown looks after,
// unless it is too late for that.
func (s *Server) remember(c *conn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.conns == nil {
		s.conns = map[*conn]struct{}{}
	}
	s.conns[c] = struct{}{}
	return !s.draining.Load()
}

func (s *Server) forget(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, c)
}

// Shutdown stops listening, closes idle connections and tunnels, and waits for
// the requests in flight. If ctx ends first, it cuts them and returns its error.
func (s *Server) Shutdown(ctx context.Context) error {
	s.draining.Store(true)
	s.closeWhere(func(c *conn) bool { return c.idle.CompareAndSwap(true, false) })
	drained := make(chan struct{})
	go func() {
		defer close(drained)
		s.http2.shutdown(ctx)
		s.running.Wait()
	}()
	select {
	case <-drained:
	case <-ctx.Done():
		s.closeWhere(func(*conn) bool { return true })
	}
	return ctx.Err()
}

// closeWhere closes the listeners, and the connections that are chosen.
func (s *Server) closeWhere(chosen func(*conn) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, listener := range s.listeners {
		_ = listener.Close() // perhaps for the second time
	}
	for c := range s.conns {
		if chosen(c) {
			_ = c.socket.Close() // its goroutine sees to the rest
		}
	}
}
