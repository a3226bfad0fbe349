package edge

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
)

// A delivery is the client's side of a request: it makes resp, and sends it.
type delivery struct {
	environment
	record  recorder
	inbound inboundRequest
	// responder is nil once it has been given the response.
	responder message.Responder
	req       *vm.Request
	resp      *vm.Response
	// isBlock marks an inner request of segmented caching, whose client is the
	// outer request. That one sees to conditions, ranges and HEAD.
	isBlock bool
	// response lives here to spare a cache hit an allocation.
	response message.Response
}

// deliverTo gives the transaction a client.
func (tx *transaction) deliverTo(inbound *inboundRequest, responder message.Responder) {
	d := &tx.delivery
	d.environment, d.record, d.inbound, d.responder = tx.environment, tx.record, *inbound, responder
	d.req, d.resp, d.isBlock = &tx.Req, &tx.Resp, tx.block > 0
}

func (d *delivery) hasClient() bool { return d.inbound.request != nil }

// isPending reports whether a client still waits for its response to begin.
func (d *delivery) isPending() bool { return d.responder != nil }

func (d *delivery) sendEarlyHints(hints message.Header) {
	if client, ok := d.responder.(interface{ EarlyHints(message.Header) }); ok {
		client.EarlyHints(hints)
	}
}

// prepareResp makes resp from obj. A 304 is formed here, so vcl_deliver sees it.
func (d *delivery) prepareResp(obj *vm.Object, a *answer) {
	now := d.now()
	r := d.resp
	r.Status, r.Reason, r.FirstByte = obj.Status, obj.Reason, now
	r.Header = r.Header[:0]
	for _, f := range obj.Header {
		if !f.Name.Is(hDate) && !f.Name.Is(hAge) && !f.Name.Is(hAcceptRanges) {
			r.Header = append(r.Header, f)
		}
	}
	fetched := !a.born.IsZero()
	if !fetched {
		r.Header.Set(hContentLength, strconv.Itoa(len(a.body.Bytes)))
	}
	r.Header.Add(hAcceptRanges, "bytes")
	r.Header.Add(hDate, d.edge.dates.format(now))
	appendItem(&r.Header, hVia, "1.1 varnish")
	if fetched {
		r.Header.Add(hAge, strconv.FormatInt(int64(max(now.Sub(a.born), 0)/time.Second), 10))
	}
	if fetched && !d.isBlock && d.answerConditional() {
		take(&a.body).Close()
		a.esi = false
	}
}

// answerConditional turns a 200 that the client already has into a 304,
// and reports whether it did.
func (d *delivery) answerConditional() bool {
	r := d.resp
	if r.Status != http.StatusOK || !isGetOrHead(d.req.Method) || !notModified(d.req.Header, r.Header) {
		return false
	}
	r.Status, r.Reason = http.StatusNotModified, http.StatusText(http.StatusNotModified)
	r.Header = slices.DeleteFunc(r.Header, func(f message.Field) bool { return !notModifiedHeaders.holds(f) })
	return true
}

func notModified(request, response message.Header) bool {
	if wanted, ok := request.Joined(hIfNoneMatch); ok {
		etag, tagged := response.Lookup(hETag)
		for candidate := range strings.SplitSeq(wanted, ",") {
			candidate = strings.TrimSpace(candidate)
			matches := tagged && strings.TrimPrefix(candidate, "W/") == strings.TrimPrefix(etag, "W/")
			if matches || candidate == "*" {
				return true
			}
		}
		return false
	}
	text, ok := request.Lookup(hIfModifiedSince)
	if !ok {
		return false
	}
	since, valid := parseDate(text)
	modified, known := parseDate(response.Get(hLastModified))
	return valid && known && !modified.After(since)
}

// finishBody does what follows vcl_deliver: includes, then a range or compression.
func (d *delivery) finishBody(a *answer) message.Body {
	body := take(&a.body)
	if d.isBlock {
		return body
	}
	switch {
	case a.esi && d.req.ESI:
		body = includer{d.environment, d.record, &d.inbound, d.req}.expand(&d.resp.Header, body)
	case !a.passed || d.req.RangeOnPass:
		body = d.ranger().cutRange(body)
	}
	return d.compressByHint(body)
}

// send gives resp and a body to the client.
func (d *delivery) send(body message.Body) {
	r := d.resp
	switch {
	case d.inbound.request.Method == http.MethodHead && !d.isBlock:
		// After a passed HEAD only the origin's header knows the length.
		if length := body.Len(); length > 0 {
			r.Header.Set(hContentLength, strconv.FormatInt(length, 10))
		}
		take(&body).Close()
	case r.Tarpit.Interval > 0:
		body = d.trickle(body)
	}
	if d.inbound.wantsFlow {
		r.Header.Set(hFlow, d.record.flowToCome())
	}
	out := &d.response
	out.Status, out.Reason, out.Header, out.Body = r.Status, r.Reason, r.Header, body
	responder := d.responder
	d.responder = nil
	if d.inbound.relayed || d.isBlock {
		r.Sent = responder.Respond(out) // the trace is of another request's response
	} else {
		r.Sent = d.record.respond(responder, d.inbound.request, out)
	}
	r.End = d.now()
}

// relay sends a backend's response as it came, and then carries its tunnel if it has one.
func (d *delivery) relay(response *message.Response) {
	d.resp.Status, d.resp.Reason = response.Status, response.Reason
	copyHeader(&d.resp.Header, response.Header)
	if response.Tunnel == nil {
		hopByHop.dropFrom(&d.resp.Header)
	}
	d.response.Tunnel = response.Tunnel
	d.send(response.Body)
}

// dateCache spares formatting the same second for every response.
type dateCache struct{ last atomic.Pointer[formattedDate] }

type formattedDate struct {
	unix int64
	text string
}

func (c *dateCache) format(t time.Time) string {
	last := c.last.Load()
	if last == nil || last.unix != t.Unix() {
		last = &formattedDate{t.Unix(), t.UTC().Format(http.TimeFormat)}
		c.last.Store(last)
	}
	return last.text
}
