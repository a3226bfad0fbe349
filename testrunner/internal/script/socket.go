package script

import (
	"bytes"
	"context"
	"net"
	"slices"
	"sync"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// listen opens $EDGE_URL, if the script runs a program that could use it.
func (s *session) listen(env *testscript.Env) error {
	if !slices.ContainsFunc(s.plan.all, func(c archive.Command) bool { return c.Name() == "exec" }) {
		return nil
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s.sandbox.address = listener.Addr().String()
	env.Setenv("EDGE_URL", "http://"+s.sandbox.address)

	var relays sync.WaitGroup
	open, hangUp := context.WithCancel(context.Background())
	relays.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			context.AfterFunc(open, func() { client.Close() })
			relays.Go(func() { s.relay(client) })
		}
	})
	env.Defer(func() {
		listener.Close()
		hangUp()
		relays.Wait()
	})
	return nil
}

// A visit is a real client's connection, as the simulated world sees it.
type visit struct {
	conn memconn.Conn
	// arrived is closed when there is news from the client.
	arrived         chan struct{}
	started         bool
	hungUp, stopped bool
}

// relay carries bytes between a real client and the edge. The world settles
// before the client hears anything, so a program's requests are as
// deterministic as a script's own.
func (s *session) relay(client net.Conn) {
	defer client.Close()
	v, buffer := &visit{arrived: make(chan struct{})}, make([]byte, 32<<10)
	for more := true; more; {
		n, err := client.Read(buffer)
		var answer []byte
		answer, more = s.feed(v, buffer[:n], err != nil)
		_, _ = client.Write(answer) // if the client has gone, the next read says so
	}
}

// feed gives the edge what a client sent, and returns all that it has to say.
func (s *session) feed(v *visit, data []byte, hungUp bool) (answer []byte, more bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fail(s.needService()); s.verdict.stopped {
		return nil, false
	}
	if !v.started {
		v.started, s.rig.Origins.Peak = true, 0
		s.admit(v)
	}
	v.conn.In.Write(data)
	v.hungUp = hungUp
	close(v.arrived)
	v.arrived = make(chan struct{})

	known := len(s.rig.History)
	s.fail(s.rig.Settle(s.ctx))
	fresh := s.rig.History[known:]
	if at := slices.IndexFunc(fresh, func(t *trace.Trace) bool { return t.Cause == trace.Client }); at >= 0 {
		t := fresh[at]
		if response, err := v.conn.Receive(t.Request.Method); err == nil {
			url := rig.URL{TLS: t.TLS, Host: t.Request.Header.Get(message.NewName("Host")), Path: t.Request.URL}
			exchanges := []*rig.Exchange{{URL: url, Response: response, Trace: t}}
			s.client.rounds = append(s.client.rounds, round{s.at.Load(), exchanges})
		}
	}
	answer = v.conn.Out.Bytes()
	v.conn.Out = bytes.Buffer{} // the response above keeps the old bytes
	return answer, !hungUp && !v.stopped && !s.verdict.stopped
}

func (s *session) admit(v *visit) {
	v.conn.More = func() bool {
		if v.hungUp {
			return false
		}
		s.rig.World.AwaitOutside(v.arrived)
		return true
	}
	s.rig.World.Go(func() {
		s.rig.Edge.ServeConn(&v.conn)
		v.stopped = true
	})
}
