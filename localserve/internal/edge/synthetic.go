package edge

import (
	"errors"
	"fmt"
	"html"
	"net/http"
	"slices"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// errorPage has the parts of Fastly's page that people and monitors look for.
const errorPage = `<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml">
  <head>
    <title>%[1]d %[2]s</title>
  </head>
  <body>
    <h1>Error %[1]d %[2]s</h1>
    <p>%[2]s</p>
    <h3>Error 54113</h3>
    <p>Details: %[3]s %[4]d %[5]d</p>
    <hr />
    <p>Varnish cache server</p>
  </body>
</html>
`

// newErrorObject starts obj afresh: it inherits nothing from beresp.
func (tx *transaction) newErrorObject(status int, reason string) {
	tx.dropAnswer()
	tx.Obj.Status, tx.Obj.Reason = status, vm.ErrorReason(status, reason)
	tx.Obj.Header.Add(hServer, "Varnish")
	tx.Obj.Header.Add(hRetryAfter, "0")
}

// writeErrorPage gives obj the body that Fastly sends when vcl_error makes none.
func writeErrorPage(c *vm.Context) {
	c.Obj.Header.Set(hContentType, "text/html; charset=utf-8")
	c.Obj.Synthetic = fmt.Appendf(nil, errorPage,
		c.Obj.Status, html.EscapeString(c.Obj.Reason), c.Server.Identity, c.Host.Now().Unix(), c.Req.XID)
}

// answerSynthetic makes obj the answer.
func (tx *transaction) answerSynthetic() {
	// The body may outlive this transaction, and so its buffers.
	tx.answer = answer{body: message.Body{Bytes: slices.Clone(tx.Obj.Synthetic)}}
	tx.Resp.LocallyGenerated = true
	if tx.Obj.Status < http.StatusBadRequest {
		tx.setCacheState(builtin.CacheHitSynth)
	} else {
		tx.setCacheState(builtin.CacheError)
	}
}

// refuse answers without VCL.
func (tx *transaction) refuse(status int, reason, text string) {
	tx.newErrorObject(status, reason)
	tx.Obj.Header.Add(hContentType, "text/plain; charset=utf-8")
	tx.answer.body = message.Body{Bytes: []byte(text + "\n")}
	tx.Resp.LocallyGenerated = true
	tx.delivery.prepareResp(&tx.Obj, &tx.answer)
	tx.delivery.send(take(&tx.answer.body))
}

// abort ends a request that VCL can do no more for: it skips vcl_error and
// vcl_deliver, which would need the memory that has run out.
func abort(tx *transaction) state {
	cause := tx.Abort
	tx.abandon()
	reason, result := "", builtin.CacheError
	if errors.Is(cause, vm.ErrHeaderOverflow) {
		reason, result = string(message.HeaderOverflow), builtin.CacheErrorLostHeader
	}
	tx.setCacheState(result)
	tx.refuse(http.StatusServiceUnavailable, reason, cause.Error())
	tx.Abort = nil
	return log
}
