// Package dap is a debug adapter for test scripts.
//
// Nothing is ever paused. A launch runs the whole script, with a trace that
// holds every variable before every statement, and lays the traces end to end as
// a timeline of stops. Stepping only moves an index along that line, so going
// back is as exact as going on, and a breakpoint cannot change what happens.
package dap

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/google/go-dap"

	"github.com/vcl/vcl/testrunner"
)

// thread is the ID of the only thread: requests that ran together are shown in turn.
const thread = 1

type server struct {
	ctx     context.Context
	options testrunner.Options
	out     io.Writer
	sent    int
	// writeError is the first, after which nothing is sent.
	writeError error
	// events wait for the answer to the request that caused them.
	events []event
	// firstLine and firstColumn are where the editor starts to count.
	firstLine, firstColumn int
	disconnected           bool

	*player // nil until a script has been launched
}

type event struct {
	dap.Event
	Body any `json:"body,omitempty"`
}

// Serve talks to an editor until it disconnects or in ends.
// The options say which service a script gets, unless the launch does.
func Serve(ctx context.Context, in io.Reader, out io.Writer, o testrunner.Options) error {
	s, messages := &server{ctx: ctx, options: o, out: out, firstLine: 1, firstColumn: 1}, bufio.NewReader(in)
	for !s.disconnected && s.writeError == nil {
		var request struct {
			dap.Request
			Arguments json.RawMessage `json:"arguments"`
		}
		raw, err := dap.ReadBaseMessage(messages)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			err = json.Unmarshal(raw, &request)
		}
		if err != nil {
			return fmt.Errorf("cannot read the editor's message: %w", err)
		}
		if request.Type == "request" {
			body, err := s.handle(request.Command, request.Arguments)
			s.respond(&request.Request, body, err)
		}
	}
	return s.writeError
}

// A handler turns a request's arguments into the body of its response.
type handler func(arguments json.RawMessage) (any, error)

func (s *server) handle(command string, arguments json.RawMessage) (any, error) {
	switch command {
	case "initialize":
		return decoding(s.initialize)(arguments)
	case "launch":
		return decoding(s.launch)(arguments)
	case "attach":
		return nil, errors.New("there is nothing to attach to: launch a test script")
	case "disconnect":
		s.disconnected = true
		return nil, nil
	}
	switch handle := s.sessionHandler(command); {
	case handle == nil:
		return nil, fmt.Errorf("vcl does not answer %s", command)
	case s.player == nil:
		return nil, fmt.Errorf("%s must come after a launch", command)
	default:
		return handle(arguments)
	}
}

func (s *server) sessionHandler(command string) handler {
	switch command {
	case "setBreakpoints":
		return decoding(s.setBreakpoints)
	case "setExceptionBreakpoints", "pause": // a failure always stops, and nothing is ever running
		return func(json.RawMessage) (any, error) { return nil, nil }
	case "configurationDone":
		return s.moveHandler((*player).begin)
	case "continue":
		return s.moveHandler((*player).resume)
	case "next":
		return s.moveHandler((*player).stepOver)
	case "stepIn":
		return s.moveHandler((*player).stepIn)
	case "stepOut":
		return s.moveHandler((*player).stepOut)
	case "stepBack":
		return s.moveHandler((*player).stepBack)
	case "reverseContinue":
		return s.moveHandler((*player).reverse)
	case "threads":
		return decoding(s.threads)
	case "stackTrace":
		return decoding(s.stackTrace)
	case "scopes":
		return decoding(s.scopes)
	case "variables":
		return decoding(s.variables)
	case "evaluate":
		return decoding(s.evaluate)
	case "source":
		return decoding(s.source)
	case "exceptionInfo":
		return decoding(s.exceptionInfo)
	}
	return nil
}

// decoding makes a handler of a function that takes its arguments as a struct.
func decoding[Arguments, Body any](do func(*Arguments) (Body, error)) handler {
	return func(raw json.RawMessage) (any, error) {
		var arguments Arguments
		if len(raw) > 0 {
			if err := json.Unmarshal(raw, &arguments); err != nil {
				return nil, fmt.Errorf("wrong arguments: %w", err)
			}
		}
		return do(&arguments)
	}
}

// indexBases is the part of initialize's arguments whose defaults are not Go's.
type indexBases struct {
	LinesStartAt1   *bool `json:"linesStartAt1"`
	ColumnsStartAt1 *bool `json:"columnsStartAt1"`
}

func (s *server) initialize(c *indexBases) (dap.Capabilities, error) {
	if c.LinesStartAt1 != nil && !*c.LinesStartAt1 {
		s.firstLine = 0
	}
	if c.ColumnsStartAt1 != nil && !*c.ColumnsStartAt1 {
		s.firstColumn = 0
	}
	return dap.Capabilities{
		SupportsConfigurationDoneRequest: true,
		SupportsStepBack:                 true,
		SupportsEvaluateForHovers:        true,
		SupportsExceptionInfoRequest:     true,
	}, nil
}

func (s *server) respond(request *dap.Request, body any, err error) {
	response := struct {
		dap.Response
		Body any `json:"body,omitempty"`
	}{dap.Response{RequestSeq: request.Seq, Command: request.Command, Success: err == nil}, body}
	if err != nil {
		// As a variable, the text is not searched for placeholders.
		response.Message, response.Body = err.Error(), dap.ErrorResponseBody{Error: &dap.ErrorMessage{
			Id: 1, Format: "{_text}", Variables: map[string]string{"_text": err.Error()},
			ShowUser: request.Command == "launch",
		}}
	}
	s.send("response", &response.ProtocolMessage, &response)
	for i := range s.events {
		s.send("event", &s.events[i].ProtocolMessage, &s.events[i])
	}
	s.events = nil
}

func (s *server) queueEvent(name string, body any) {
	s.events = append(s.events, event{dap.Event{Event: name}, body})
}

func (s *server) print(text string) {
	s.queueEvent("output", dap.OutputEventBody{Category: "stdout", Output: text})
}

func (s *server) send(kind string, head *dap.ProtocolMessage, message dap.Message) {
	if s.sent++; s.writeError == nil {
		head.Type, head.Seq = kind, s.sent
		s.writeError = dap.WriteProtocolMessage(s.out, message)
	}
}
