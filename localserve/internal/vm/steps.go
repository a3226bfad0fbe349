package vm

import (
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// At the detail [trace.Steps], the machine is photographed before each of the
// user's statements and at the end of each subroutine, so that a debugger can
// move through a finished request in both directions.

// An activation is a call that is under way.
type activation struct {
	sub *check.Sub
	// frame is where its locals start in the stack.
	frame int
	at    source.Span
}

// withActivation returns body as a routine that keeps [machine.calls].
func (cc *compiler) withActivation(sub *check.Sub, body *routine) *routine {
	if !cc.tracing {
		return body
	}
	run := func(c *Context) bool {
		if !c.Trace.Wants(trace.Steps) {
			return body.run(c)
		}
		depth := len(c.calls)
		c.calls = append(c.calls, activation{sub: sub, frame: c.frame})
		ended := body.run(c)
		// A statement of the user's that ends the state has been a step already.
		endedByUser := ended && c.at.File != nil && !c.at.File.Builtin
		if !ended || depth == 0 && !endedByUser {
			c.calls = c.calls[:depth+1]
			cc.recordStep(c, endOf(c.calls[depth]))
		}
		c.calls = c.calls[:depth]
		return ended
	}
	return &routine{locals: body.locals, instructions: []instruction{{sub.NameSpan, func(c *Context) *label {
		if run(c) {
			return exited
		}
		return returned
	}}}}
}

// endOf returns a subroutine's closing brace. One that Fastly supplies ends
// after the last statement of its snippets, or nowhere.
func endOf(a activation) source.Span {
	end := a.at
	if n := len(a.sub.Bodies); n > 0 {
		if body := a.sub.Bodies[n-1].Span(); body.File != nil && !body.File.Builtin {
			end = body
		}
	}
	end.Start = max(end.Start, end.End-1)
	return end
}

func (cc *compiler) recordStep(c *Context, at source.Span) {
	c.calls[len(c.calls)-1].at = at
	frozen := cc.snapshot(c, cc.overrides)
	stack := &trace.Stack{Calls: make([]trace.Call, len(c.calls))}
	for m := builtin.Req; m <= builtin.Resp; m++ {
		stack.Headers[m] = *frozen.context.headers(m)
	}
	running := c.frame
	for i, a := range c.calls {
		stack.Calls[i], c.frame = trace.Call{Sub: a.sub, At: a.at}, a.frame
		for _, local := range a.sub.Locals {
			value := stringForm(kindOf(local.Type).local(local.Index).read())(c)
			stack.Calls[i].Locals = append(stack.Calls[i].Locals, trace.Local{Value: value.Text, NotSet: !value.Set})
		}
	}
	c.frame = running
	c.Trace.Add(trace.Event{Kind: trace.Step, Span: at, Variables: frozen, Stack: stack})
}
