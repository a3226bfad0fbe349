package edge

import (
	"fmt"
	"slices"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

// A recorder writes a request's trace, and does nothing if it has none.
// It changes nothing else of the context.
type recorder struct{ c *vm.Context }

// trace returns the trace, or nil.
func (r recorder) trace() *trace.Trace { return r.c.Trace }

func (r recorder) mark(kind trace.Kind) { r.trace().Add(trace.Event{Kind: kind}) }

// note records a decision in words.
func (r recorder) note(text string) { r.trace().Add(trace.Event{Kind: trace.Note, Value: text}) }

// fault records what cannot run here, or a bug of ours.
func (r recorder) fault(text string) { r.trace().Add(trace.Event{Kind: trace.Fault, Value: text}) }

// overLimit records that the request has passed one of Fastly's limits.
func (r recorder) overLimit(name, what string, size, limit int64) {
	r.trace().Add(trace.Event{
		Kind: trace.Limit, Name: name, Value: fmt.Sprintf("%s: %d, and the limit is %d", what, size, limit),
	})
}

// request records the request as it came, and its body if that is in memory.
func (r recorder) request(request *message.Request, body []byte) {
	t := r.trace()
	if t == nil {
		return
	}
	t.Request = *request
	t.Request.Header, t.Request.Body = request.Header.Clone(), message.Body{Bytes: slices.Clone(body)}
	client := &r.c.Client
	t.ClientIP, t.TLS, t.Country = client.Addr.Addr(), client.IsTLS, client.Country
}

// arrival says that events now happen on n.
func (r recorder) arrival(n *node) {
	if r.trace() == nil {
		return
	}
	here, route := &r.trace().Here, &r.c.Route
	here.POP, here.Node, here.Role = n.POP, n.name, builtin.DeliveryNode
	here.Shield = route.Visits > route.VisitsHere
	if route.OnFetchNode {
		here.Role = builtin.FetchNode
	}
}

// atShield runs a visit to a shield, which adds its events to the same trace.
func (r recorder) atShield(visit func()) {
	t := r.trace()
	if t == nil {
		visit()
		return
	}
	r.mark(trace.ShieldEnter)
	here := t.Here
	visit()
	t.Here = here
	r.mark(trace.ShieldLeave)
}

// exchange records a request to an origin, and its response or error.
func (r recorder) exchange(f *message.Fetch, response *message.Response, err error, elapsed time.Duration) {
	if r.trace() == nil {
		return
	}
	x := &trace.Exchange{
		Backend: f.Backend.Name,
		Address: address(f.Backend),
		Request: message.Request{Method: f.Method, URL: f.URL, Proto: f.Proto, Header: f.Header.Clone()},
		Err:     err,
		Elapsed: elapsed,
	}
	if err == nil {
		x.Response = headOf(response)
	}
	r.trace().Add(trace.Event{Kind: trace.Origin, Exchange: x})
}

// headOf returns a copy of a response without its body.
func headOf(r *message.Response) message.Response {
	return message.Response{Status: r.Status, Reason: r.Reason, Header: r.Header.Clone()}
}

// stored records what a fetch has left in this node's cache.
func (r recorder) stored(o *cache.Object) {
	if r.trace() == nil {
		return
	}
	stored := &trace.Stored{
		Marker: o.IsMarker(), Status: o.Status, SurrogateKeys: o.SurrogateKeys, Key: string(r.c.Req.Hash),
		TTL: o.TTL, StaleIfError: o.StaleIfError, StaleWhileRevalidate: o.StaleWhileRevalidate,
	}
	for _, v := range o.Variant {
		stored.Vary = append(stored.Vary, trace.Varied{Name: v.Name.String(), Value: v.Value, NotSet: !v.Present})
	}
	r.trace().Add(trace.Event{Kind: trace.Store, Stored: stored})
	if o.IsMarker() {
		r.note("stores a hit-for-pass marker for " + o.TTL.String())
	} else {
		r.note("stores the object for " + o.TTL.String())
	}
}

// flowToCome is the flow as it will be, for a header that leaves before vcl_log runs.
func (r recorder) flowToCome() string {
	flow := r.trace().Flow()
	if flow == "" || r.c.Route.CacheState == builtin.CacheUpgrade {
		return flow
	}
	return flow + " log"
}

// respond hands a client the response to its request, and records how that went.
func (r recorder) respond(client message.Responder, request *message.Request, resp *message.Response) message.Sent {
	t := r.trace()
	if t == nil {
		return client.Respond(resp)
	}
	t.Response = headOf(resp)
	t.Response.Body.Bytes = resp.Body.Bytes
	r.explainMissedUpgrade(request, resp.Status)
	if resp.Body.Stream == nil {
		return client.Respond(resp)
	}
	watched := &watchedBody{ReadCloser: resp.Body.Stream}
	if t.Wants(trace.Writes) {
		watched.keep = trace.MaxStreamed
	}
	resp.Body.Stream = watched
	sent := client.Respond(resp)
	if t.Streamed = watched.start; watched.err != nil {
		r.brokenBody(watched.read, watched.err, "the client's response is cut short")
	}
	return sent
}
