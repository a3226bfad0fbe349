package edge

import (
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

// This file tells the trace of what goes wrong in silence on Fastly.

func (tx *transaction) trouble(text string) {
	tx.Trace.Add(trace.Event{Kind: trace.Trouble, Value: text})
}

// reportBrokenBody says why a body ended early, and what came of that.
func (tx *transaction) reportBrokenBody(received int64, err error, outcome string) {
	if tx.Trace == nil {
		return
	}
	from, cause := "", err.Error()
	if b := tx.Beresp.Backend; b != nil {
		from = " from " + displayName(b)
	}
	if failure, named := errors.AsType[message.Failure](err); named {
		cause = string(failure)
	}
	tx.trouble(fmt.Sprintf("the body%s broke off after %d bytes (%s): %s", from, received, cause, outcome))
}

// A watchedBody is a stream on its way to the client, while the request is traced.
type watchedBody struct {
	io.ReadCloser
	start []byte
	keep  int // how much of the start
	read  int64
	err   error
}

func (w *watchedBody) Read(p []byte) (int, error) {
	n, err := w.ReadCloser.Read(p)
	w.start = append(w.start, p[:min(n, w.keep-len(w.start))]...)
	if w.read += int64(n); err != io.EOF { // a wrapped EOF is a failure's cause, not the end
		w.err = err
	}
	return n, err
}

// respondAndWatch hands tx.response to the client.
func (tx *transaction) respondAndWatch(client message.Responder) message.Sent {
	if tx.Trace == nil || tx.inbound.relayed || tx.block > 0 {
		return client.Respond(&tx.response)
	}
	tx.explainMissedUpgrade()
	if tx.response.Body.Stream == nil {
		return client.Respond(&tx.response)
	}
	watched := &watchedBody{ReadCloser: tx.response.Body.Stream}
	if tx.Trace.Wants(trace.Writes) {
		watched.keep = trace.MaxStreamed
	}
	tx.response.Body.Stream = watched
	sent := client.Respond(&tx.response)
	if tx.Trace.Streamed = watched.start; watched.err != nil {
		tx.reportBrokenBody(watched.read, watched.err, "the client's response is cut short")
	}
	return sent
}

// explainMissedUpgrade says why a WebSocket handshake gets an ordinary response.
func (tx *transaction) explainMissedUpgrade() {
	const missed = "the WebSocket handshake was not upgraded: "
	switch status := tx.response.Status; {
	case status == http.StatusSwitchingProtocols, !wire.Lists(tx.inbound.request.Header, hUpgrade, "websocket"):
	case tx.outcome.result != builtin.CacheUpgrade:
		tx.trouble(missed + "vcl_recv must hand it over, as with: if (req.http.Upgrade) { return(upgrade); }")
	default:
		tx.trouble(fmt.Sprintf("%sthe answer is %d, and not the backend's 101", missed, status))
	}
}
