package edge

import (
	"bytes"
	"fmt"
	"io"

	"github.com/vcl/vcl/localserve/message"
)

// maxHeldUpload is the largest request body that is kept for a restart.
// A longer one streams to the backend, once.
const maxHeldUpload = 1 << 20

var errUploadSpent = fmt.Errorf("%w: a request body over %d bytes cannot be sent twice",
	message.WriteError, maxHeldUpload)

// An upload is a request's body.
type upload struct {
	body  message.Body
	spent bool
}

// noUpload is shared, and never changes: only a stream can be spent.
var noUpload = &upload{}

func newUpload(body message.Body) *upload {
	switch {
	case body.Len() == 0:
		return noUpload
	case body.Stream == nil, body.Length > maxHeldUpload:
		return &upload{body: body}
	}
	start, err := io.ReadAll(io.LimitReader(body.Stream, maxHeldUpload+1))
	switch {
	case err != nil:
		return &upload{body: brokenBody(err)}
	case len(start) <= maxHeldUpload:
		return &upload{body: message.Body{Bytes: start}}
	}
	body.Stream = io.NopCloser(io.MultiReader(bytes.NewReader(start), body.Stream))
	return &upload{body: body}
}

// open returns the body from its start.
func (u *upload) open() (message.Body, error) {
	if u.spent {
		return message.Body{}, errUploadSpent
	}
	if u.body.Stream != nil {
		u.spent = true
	}
	return u.body, nil
}
