package edge

import (
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

// fetchInBackground passes the claim to a request of its own, which replaces
// the stale object if it can.
func (tx *transaction) fetchInBackground() {
	e := tx.edge
	behind := tx.fork(tx.node)
	behind.entry, behind.upload = tx.entry.handOver(), noUpload
	behind.Req.IsBackgroundFetch = true
	behind.Req.XID = e.requests.Add(1)
	behind.Trace = tx.childTrace(tx.Trace, trace.Background, behind.Req.XID)
	behind.record.request(&message.Request{
		Method: tx.Req.Method, URL: tx.Req.URL, Proto: tx.Req.Proto, Header: tx.Req.Header,
	}, nil)
	behind.record.arrival(tx.node)
	e.config.Scheduler.Go(func() {
		defer behind.end()
		defer behind.report(&behind.Context)
		defer behind.survive()
		behind.drive(behind.afterClaim())
		if behind.Trace != nil {
			behind.Trace.Response.Status, behind.Trace.Response.Reason = behind.Obj.Status, behind.Obj.Reason
		}
	})
}

// giveUp ends a background fetch, and leaves the stale object as it was.
func (tx *transaction) giveUp(result builtin.CacheState) state {
	tx.setCacheState(result)
	return nil
}
