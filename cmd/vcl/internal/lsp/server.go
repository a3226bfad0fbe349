// Package lsp is a language server for Fastly VCL.
//
// [Serve] handles one message at a time, in order. An edit only marks the
// workspace as stale. It is analysed again when no message is waiting or a
// request needs it, so a burst of typing costs one analysis and no answer is
// ever about old text.
//
// methods.go maps each method to a function of the [workspace]. Most of those
// start from a [cursor], which knows the tokens around it, and look up what it
// is on in the checked programs of the [analysis].
package lsp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/vcl/vcl/parse/project"
)

// ErrNoShutdown says that the editor left without the request that should come first.
var ErrNoShutdown = errors.New("the editor left without asking for a shutdown")

// Options configure a server.
type Options struct {
	Project project.Options
	Version string
	// Log takes what went wrong with a message that has no answer.
	Log io.Writer
}

type phase uint8

const (
	starting phase = iota
	running
	shutDown
)

type server struct {
	Options
	stream jsonrpc2.Stream
	phase  phase
	// canWatch says that the editor will watch files if it is asked to.
	canWatch bool
	workspace
	// flagged holds the files for which the editor is showing findings.
	flagged map[uri.URI]bool
}

// A message is a request or a notification.
type message struct {
	method string
	params []byte
	id     *jsonrpc2.ID // nil for a notification
}

// backlog is how many messages are read ahead.
const backlog = 256

// Serve talks to an editor until it exits or in ends.
func Serve(in io.Reader, out io.Writer, o Options) error {
	s := &server{Options: o, stream: jsonrpc2.NewHeaderStream(pipes{in, out}), workspace: newWorkspace(o.Project)}
	messages := make(chan message, backlog)
	var readError error
	go func() {
		defer close(messages)
		readError = s.read(messages)
	}()
	for m := range messages {
		if m.id != nil {
			s.refresh()
		}
		s.handle(m)
		if len(messages) == 0 {
			s.refresh()
		}
	}
	if readError == nil && s.phase != shutDown {
		return ErrNoShutdown
	}
	return readError
}

type pipes struct {
	io.Reader
	io.Writer
}

func (pipes) Close() error { return nil }

func (s *server) read(into chan<- message) error {
	for {
		next, _, err := s.stream.Read(context.Background())
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("cannot read the editor's message: %w", err)
		}
		request, ok := next.(jsonrpc2.RequestMessage)
		if !ok {
			continue // no answer of the editor's matters
		}
		// The next read overwrites what the request points at.
		m := message{method: string([]byte(request.Method())), params: slices.Clone(request.Params())}
		if m.method == protocol.MethodExit {
			return nil
		}
		if call, ok := request.(*jsonrpc2.Call); ok {
			m.id = new(call.ID())
		}
		into <- m
	}
}

func (s *server) handle(m message) {
	var result []byte
	err := catchPanic(func() (err error) {
		result, err = s.dispatch(m)
		return err
	})
	if m.id != nil {
		s.send(jsonrpc2.NewResponse(*m.id, result, err))
	} else {
		s.log(m.method, err)
	}
}

// catchPanic makes a bug cost one message rather than the editing session.
func catchPanic(do func() error) (err error) {
	defer func() {
		if thrown := recover(); thrown != nil {
			err = jsonrpc2.Errorf(jsonrpc2.InternalError, "vcl has a bug: %v\n%s", thrown, debug.Stack())
		}
	}()
	return do()
}

func (s *server) dispatch(m message) ([]byte, error) {
	switch handle := s.handler(m.method); {
	case s.phase == starting && m.method != protocol.MethodInitialize:
		return nil, jsonrpc2.NewError(jsonrpc2.ServerNotInitialized, "initialize must come first")
	case s.phase == running && m.method == protocol.MethodInitialize:
		return nil, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "initialize may come only once")
	case s.phase == shutDown:
		return nil, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "only exit may follow shutdown")
	case handle != nil:
		return handle(m.params)
	case m.id != nil:
		return nil, jsonrpc2.Errorf(jsonrpc2.MethodNotFound, "vcl does not answer %s", m.method)
	}
	return nil, nil
}

// refresh analyses the workspace if it has changed, and tells the editor.
func (s *server) refresh() {
	if s.stale && s.phase == running {
		s.log("analysis", catchPanic(func() error {
			s.analyse()
			return s.publish()
		}))
	}
}

// send drops what it cannot write: an editor that is gone ends the input too.
func (s *server) send(m jsonrpc2.Message) {
	_, err := s.stream.Write(context.Background(), m)
	s.log("writing to the editor", err)
}

func (s *server) log(during string, err error) {
	if err != nil {
		fmt.Fprintf(s.Log, "vcl: %s: %v\n", during, err)
	}
}
