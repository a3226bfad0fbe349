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

func (r recorder) trouble(text string) {
	r.trace().Add(trace.Event{Kind: trace.Trouble, Value: text})
}

// brokenBody says why a body ended early, and what came of that.
func (r recorder) brokenBody(received int64, err error, outcome string) {
	if r.trace() == nil {
		return
	}
	from, cause := "", err.Error()
	if b := r.c.Beresp.Backend; b != nil {
		from = " from " + displayName(b)
	}
	if failure, named := errors.AsType[message.Failure](err); named {
		cause = string(failure)
	}
	r.trouble(fmt.Sprintf("the body%s broke off after %d bytes (%s): %s", from, received, cause, outcome))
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

// explainMissedUpgrade says why a WebSocket handshake gets an ordinary response.
func (r recorder) explainMissedUpgrade(request *message.Request, status int) {
	const missed = "the WebSocket handshake was not upgraded: "
	switch {
	case status == http.StatusSwitchingProtocols, !wire.Lists(request.Header, hUpgrade, "websocket"):
	case r.c.Route.CacheState != builtin.CacheUpgrade:
		r.trouble(missed + "vcl_recv must hand it over, as with: if (req.http.Upgrade) { return(upgrade); }")
	default:
		r.trouble(fmt.Sprintf("%sthe answer is %d, and not the backend's 101", missed, status))
	}
}
