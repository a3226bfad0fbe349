package inspector

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/vcl/vcl/localserve/message"
)

// maxReplayTime ends the replay of a response that streams for ever.
const maxReplayTime = 30 * time.Second

// replay returns the ID of the new request, which is then in the history.
func (in *Inspector) replay(r *http.Request) (uint64, error) {
	t, _, err := in.find(r)
	if err != nil {
		return 0, err
	}
	in.Watched()
	ctx, cancel := context.WithTimeout(r.Context(), maxReplayTime)
	defer cancel()
	return in.Edge.Replay(t, discardingClient{ctx})
}

// A discardingClient reads a response until it or the context ends.
type discardingClient struct{ ctx context.Context }

func (c discardingClient) Respond(r *message.Response) message.Sent {
	defer r.Body.Close()
	if r.Tunnel != nil {
		_ = r.Tunnel.Close() // only the handshake is replayed
	}
	sent := message.Sent{HeaderBytes: int64(r.Header.Size()), BodyBytes: int64(len(r.Body.Bytes)), Complete: true}
	for room := make([]byte, 32<<10); r.Body.Stream != nil; {
		n, err := r.Body.Stream.Read(room)
		if sent.BodyBytes += int64(n); err != nil || c.ctx.Err() != nil {
			sent.Complete = err == io.EOF // a wrapped EOF is a failure's cause, not the end
			break
		}
	}
	return sent
}
