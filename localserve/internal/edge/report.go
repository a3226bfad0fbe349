package edge

import (
	"fmt"
	"slices"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

func (tx *transaction) newTrace(detail trace.Detail, cause trace.Cause, id uint64) *trace.Trace {
	room := 16
	if detail >= trace.Statements { // such a trace can have thousands of events, and growing it costs more than the run
		room = max(room, int(tx.version.compiled.UsualEvents.Load())*9/8)
	}
	return &trace.Trace{Detail: detail, ID: id, Cause: cause, Start: tx.Now(), Events: make([]trace.Event, 0, room)}
}

// childTrace starts the trace of a request that this one causes, if this one has a trace.
func (tx *transaction) childTrace(cause trace.Cause, id uint64) *trace.Trace {
	if tx.Trace == nil {
		return nil
	}
	t := tx.newTrace(tx.Trace.Detail, cause, id)
	t.Parent = tx.Trace.ID
	return t
}

// describeRequest records the request as it came.
func (tx *transaction) describeRequest() {
	t := tx.Trace
	if t == nil {
		return
	}
	t.Request = message.Request{Method: tx.Req.Method, URL: tx.Req.URL, Proto: tx.Req.Proto, Header: tx.Req.Header}
	if tx.inbound != nil {
		t.Request = *tx.inbound.request
		t.Request.Body = message.Body{}
	}
	if tx.upload != nil {
		t.Request.Body.Bytes = slices.Clone(tx.upload.body.Bytes)
	}
	t.Request.Header = t.Request.Header.Clone()
	t.ClientIP, t.TLS, t.Country = tx.Client.Addr.Addr(), tx.Client.IsTLS, tx.Client.Country
}

// describeResponse records what is about to be sent. A shield and the inner
// requests of segmented caching only add events to another's trace.
func (tx *transaction) describeResponse() {
	if tx.Trace == nil || tx.inbound.relayed || tx.block > 0 {
		return
	}
	r := &tx.response
	tx.Trace.Response = message.Response{
		Status: r.Status, Reason: r.Reason, Header: r.Header.Clone(), Body: message.Body{Bytes: r.Body.Bytes},
	}
}

// flowToCome is the flow as it will be, for a header that leaves before vcl_log runs.
func (tx *transaction) flowToCome() string {
	flow := tx.Trace.Flow()
	if flow == "" || tx.outcome.result == builtin.CacheUpgrade {
		return flow
	}
	return flow + " log"
}

// report hands the finished trace to the observer.
func (tx *transaction) report() {
	t := tx.Trace
	if t == nil || tx.edge.config.Observe == nil {
		return
	}
	usual := &tx.version.compiled.UsualEvents
	usual.Store((3*usual.Load() + int64(len(t.Events))) / 4)
	t.Elapsed = tx.Now().Sub(t.Start)
	t.Sent, t.CacheState, t.Restarts = tx.Resp.Sent, string(tx.Route.CacheState), tx.Req.Restarts
	tx.edge.config.Observe(t)
}

// arrive tells the trace that events now happen on this transaction's node.
func (tx *transaction) arrive() {
	if tx.Trace == nil {
		return
	}
	here := &tx.Trace.Here
	here.POP, here.Node, here.Role = tx.node.POP, tx.node.name, builtin.DeliveryNode
	here.Shield = tx.Route.Visits > tx.Route.VisitsHere
	if tx.Route.OnFetchNode {
		here.Role = builtin.FetchNode
	}
}

func (tx *transaction) mark(kind trace.Kind) { tx.Trace.Add(trace.Event{Kind: kind}) }

// note records a decision in words.
func (tx *transaction) note(text string) { tx.Trace.Add(trace.Event{Kind: trace.Note, Value: text}) }

// recordStore records what a fetch has left in this node's cache.
func (tx *transaction) recordStore(o *cache.Object) {
	stored := &trace.Stored{
		Marker: o.IsMarker(), Status: o.Status, SurrogateKeys: o.SurrogateKeys, Key: string(tx.Req.Hash),
		TTL: o.TTL, StaleIfError: o.StaleIfError, StaleWhileRevalidate: o.StaleWhileRevalidate,
	}
	for _, v := range o.Variant {
		stored.Vary = append(stored.Vary, trace.Varied{Name: v.Name.String(), Value: v.Value, NotSet: !v.Present})
	}
	tx.Trace.Add(trace.Event{Kind: trace.Store, Stored: stored})
}

// overLimit records that the request has passed one of Fastly's limits.
func (tx *transaction) overLimit(name, what string, size, limit int64) {
	tx.Trace.Add(trace.Event{
		Kind: trace.Limit, Name: name, Value: fmt.Sprintf("%s: %d, and the limit is %d", what, size, limit),
	})
}
