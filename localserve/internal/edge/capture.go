package edge

import (
	"github.com/vcl/vcl/localserve/message"
)

// A captureResponder is the client of a request that the edge makes of itself.
// Its owner takes over the response's body.
type captureResponder struct{ response message.Response }

func (c *captureResponder) Respond(r *message.Response) message.Sent {
	c.response = *r
	c.response.Header = r.Header.Clone()
	return message.Sent{HeaderBytes: int64(r.Header.Size()), BodyBytes: max(r.Body.Len(), 0), Complete: true}
}
