package edge

import (
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/trace"
)

// This file starts traces and ends them. A [recorder] fills them.

// clientTrace starts the trace of a client's request, or returns nil if none is wanted.
func (env environment) clientTrace(wantsFlow bool, id uint64) *trace.Trace {
	detail := trace.Detail(env.edge.detail.Load())
	if wantsFlow {
		detail = max(detail, trace.States)
	}
	if detail == trace.Off {
		return nil
	}
	return env.newTrace(detail, trace.Client, id)
}

// childTrace starts the trace of a request that another causes, if that one has a trace.
func (env environment) childTrace(parent *trace.Trace, cause trace.Cause, id uint64) *trace.Trace {
	if parent == nil {
		return nil
	}
	t := env.newTrace(parent.Detail, cause, id)
	t.Parent = parent.ID
	return t
}

func (env environment) newTrace(detail trace.Detail, cause trace.Cause, id uint64) *trace.Trace {
	room := 16
	if detail >= trace.Statements && env.version != nil {
		// Such a trace can have thousands of events, and growing it costs more than the run.
		room = max(room, int(env.version.compiled.UsualEvents.Load())*9/8)
	}
	return &trace.Trace{Detail: detail, ID: id, Cause: cause, Start: env.now(), Events: make([]trace.Event, 0, room)}
}

// report hands the trace of a finished request to the observer.
func (env environment) report(c *vm.Context) {
	t := c.Trace
	if t == nil || env.edge.config.Observe == nil {
		return
	}
	if env.version != nil {
		usual := &env.version.compiled.UsualEvents
		usual.Store((3*usual.Load() + int64(len(t.Events))) / 4)
	}
	t.Elapsed = env.now().Sub(t.Start)
	t.Sent, t.CacheState, t.Restarts = c.Resp.Sent, string(c.Route.CacheState), c.Req.Restarts
	env.edge.config.Observe(t)
}
