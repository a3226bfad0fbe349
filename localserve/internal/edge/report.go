package edge

import (
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
)

func (tx *transaction) newTrace(detail trace.Detail, cause trace.Cause, id uint64) *trace.Trace {
	return &trace.Trace{Detail: detail, ID: id, Cause: cause, Start: tx.Now(), Events: make([]trace.Event, 0, 16)}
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
	if tx.arrival != nil {
		t.Request = *tx.arrival.request
		t.Request.Body = message.Body{}
	}
	if tx.upload != nil {
		t.Request.Body.Bytes = slices.Clone(tx.upload.body.Bytes)
	}
	t.Request.Header = t.Request.Header.Clone()
	t.ClientIP, t.TLS = tx.Client.Addr.Addr(), tx.Client.IsTLS
}

// describeResponse records what is about to be sent. A shield and the inner
// requests of segmented caching only add events to another's trace.
func (tx *transaction) describeResponse() {
	if tx.Trace == nil || tx.arrival.relayed || tx.block > 0 {
		return
	}
	r := &tx.response
	tx.Trace.Response = message.Response{Status: r.Status, Reason: r.Reason, Header: r.Header.Clone(), Body: message.Body{Bytes: r.Body.Bytes}}
}

// flowToCome is the flow as it will be, for a header that leaves before vcl_log runs.
func (tx *transaction) flowToCome() string {
	flow := tx.Trace.Flow()
	if flow == "" || tx.outcome.result == "UPGRADE" {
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
	t.Elapsed = tx.Now().Sub(t.Start)
	t.Sent, t.CacheState, t.Restarts = tx.Resp.Sent, tx.Route.CacheState, tx.Req.Restarts
	tx.edge.config.Observe(t)
}

// survive is deferred, so that a bug of ours costs one request and says so.
func (tx *transaction) survive() {
	problem := recover()
	if problem == nil {
		return
	}
	text := fmt.Sprintf("vcl has a bug; please report it: %v\n\n%s", problem, debug.Stack())
	tx.Trace.Add(trace.Event{Kind: trace.Fault, Value: text})
	tx.abandon()
	tx.conclude("ERROR")
	if tx.responder != nil {
		tx.refuse(http.StatusInternalServerError, "", text)
	} else if tx.arrival != nil && tx.Resp.End.IsZero() {
		panic(problem) // in the midst of a response: the connection must be cut
	}
}
