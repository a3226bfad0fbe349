package dap

import (
	"errors"
	"fmt"
	"slices"

	"github.com/google/go-dap"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
)

// A frame is a row of the call stack. From the top down: the calls on the node
// that has the request, each node that waits for it, and the script's command.
//
//	tidy (fetch node primary, LHR)
//	vcl_fetch (fetch node primary, LHR)
//	waiting after vcl_hash (delivery node 1, LHR)
//	get /news
type frame struct {
	name     string
	location location
	// step holds the node's variables. It is nil for the script.
	step *trace.Event
	call *trace.Call
}

func (p *player) frames() (frames []frame, err error) {
	here, err := p.here()
	if err != nil {
		return nil, err
	}
	if here.depth > 0 {
		step := &here.request.Events[here.step]
		for i := range slices.Backward(step.Stack.Calls) {
			call := &step.Stack.Calls[i]
			name := call.Sub.Name + describeNode(step.Place)
			frames = append(frames, frame{name, p.sources.location(call.At), step, call})
		}
	}
	for _, i := range slices.Backward(here.waiting) {
		if step := &here.request.Events[i]; step.Kind == trace.Step {
			name := "waiting after " + step.State.Sub() + describeNode(step.Place)
			frames = append(frames, frame{name: name, location: p.lastLocationOn(step), step: step})
		}
	}
	command := here.command.Original()
	return append(frames, frame{
		name: command.File.Line(command.Line()).Text(), location: p.sources.location(command),
	}), nil
}

// lastLocationOn returns the user's last statement on a node that waits, or else the script's command.
// An editor shows no variables for a frame that has no place.
func (p *player) lastLocationOn(waiting *trace.Event) location {
	here := &p.stops[p.now]
	for _, s := range slices.Backward(p.stops[:p.now]) {
		if s.depth == 0 || s.request != here.request {
			break
		}
		if e := &s.request.Events[s.step]; e.POP == waiting.POP && e.Node == waiting.Node {
			return s.location
		}
	}
	return p.sources.location(here.command)
}

func describeNode(at trace.Place) string {
	if at.Shield {
		return fmt.Sprintf(" (%s %s, shield %s)", at.Role, at.Node, at.POP)
	}
	return fmt.Sprintf(" (%s %s, %s)", at.Role, at.Node, at.POP)
}

// frame returns the frame that the editor knows by id. Without one, that is the top.
func (p *player) frame(id int) (frame, error) {
	frames, err := p.frames()
	if err != nil {
		return frame{}, err
	}
	if id < 0 || id > len(frames) {
		return frame{}, errors.New("there is no such frame")
	}
	return frames[max(id-1, 0)], nil
}

func (s *server) threads(*struct{}) (dap.ThreadsResponseBody, error) {
	name := "script"
	if here, err := s.here(); err == nil && here.depth > 0 {
		name = diag.Printable(describeRequest(here.request))
	}
	return dap.ThreadsResponseBody{Threads: []dap.Thread{{Id: thread, Name: name}}}, nil
}

func (s *server) stackTrace(a *dap.StackTraceArguments) (dap.StackTraceResponseBody, error) {
	frames, err := s.frames()
	body := dap.StackTraceResponseBody{StackFrames: []dap.StackFrame{}, TotalFrames: len(frames)}
	for i, f := range frames {
		if i < a.StartFrame || a.Levels > 0 && len(body.StackFrames) == a.Levels {
			continue
		}
		shown := dap.StackFrame{Id: i + 1, Name: diag.Printable(f.name)}
		if at := f.location; at.file != nil {
			shown.Source, shown.Line, shown.Column = &at.file.Source, at.line-1+s.firstLine, at.column-1+s.firstColumn
		}
		body.StackFrames = append(body.StackFrames, shown)
	}
	return body, err
}
