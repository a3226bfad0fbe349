package edge

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/localserve/message"
)

// prepareResp makes resp from obj. A 304 is formed here, so vcl_deliver sees it.
func (tx *transaction) prepareResp() {
	now := tx.Now()
	r := &tx.Resp
	r.Status, r.Reason, r.FirstByte = tx.Obj.Status, tx.Obj.Reason, now
	r.Header = r.Header[:0]
	for _, f := range tx.Obj.Header {
		if !f.Name.Is(hDate) && !f.Name.Is(hAge) && !f.Name.Is(hAcceptRanges) {
			r.Header = append(r.Header, f)
		}
	}
	fetched := !tx.answer.born.IsZero()
	if !fetched {
		r.Header.Set(hContentLength, strconv.Itoa(len(tx.answer.body.Bytes)))
	}
	r.Header.Add(hAcceptRanges, "bytes")
	r.Header.Add(hDate, tx.edge.dates.format(now))
	appendItem(&r.Header, hVia, "1.1 varnish")
	if fetched {
		r.Header.Add(hAge, strconv.FormatInt(int64(max(now.Sub(tx.answer.born), 0)/time.Second), 10))
	}
	if fetched && tx.block == 0 {
		tx.answerConditional()
	}
}

// answerConditional turns a 200 that the client already has into a 304.
func (tx *transaction) answerConditional() {
	r := &tx.Resp
	if r.Status != http.StatusOK || !tx.isGetOrHead() || !notModified(tx.Req.Header, r.Header) {
		return
	}
	r.Status, r.Reason = http.StatusNotModified, http.StatusText(http.StatusNotModified)
	r.Header = slices.DeleteFunc(r.Header, func(f message.Field) bool { return !notModifiedHeaders.holds(f) })
	take(&tx.answer.body).Close()
	tx.answer.esi = false
}

func notModified(request, response message.Header) bool {
	if wanted, ok := request.Joined(hIfNoneMatch); ok {
		etag, tagged := response.Lookup(hETag)
		for candidate := range strings.SplitSeq(wanted, ",") {
			candidate = strings.TrimSpace(candidate)
			if candidate == "*" || tagged && strings.TrimPrefix(candidate, "W/") == strings.TrimPrefix(etag, "W/") {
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
func (tx *transaction) finishBody() message.Body {
	body := take(&tx.answer.body)
	if tx.block > 0 {
		return body
	}
	switch {
	case tx.answer.esi && tx.Req.ESI:
		body = tx.expandIncludes(body)
	case !tx.answer.passed || tx.Req.RangeOnPass:
		body = tx.ranger().cutRange(body)
	}
	return tx.compressByHint(body)
}

// send gives resp and a body to the client.
func (tx *transaction) send(body message.Body) {
	r := &tx.Resp
	switch {
	case tx.inbound.request.Method == http.MethodHead && tx.block == 0:
		// After a passed HEAD only the origin's header knows the length.
		if length := body.Len(); length > 0 {
			r.Header.Set(hContentLength, strconv.FormatInt(length, 10))
		}
		take(&body).Close()
	case r.Tarpit.Interval > 0:
		body = tx.trickle(body)
	}
	if tx.inbound.wantsFlow {
		r.Header.Set(hFlow, tx.flowToCome())
	}
	tx.response = message.Response{
		Status: r.Status, Reason: r.Reason, Header: r.Header, Body: body, Tunnel: tx.response.Tunnel,
	}
	tx.describeResponse()
	responder := tx.responder
	tx.responder = nil
	r.Sent = tx.respondAndWatch(responder)
	r.End = tx.Now()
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
