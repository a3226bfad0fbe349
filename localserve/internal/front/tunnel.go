package front

import (
	"io"
	"time"
)

// tunnel carries bytes both ways until the origin is done,
// and returns how many reached the client.
func (c *conn) tunnel(origin io.ReadWriteCloser) int64 {
	client := c.socket.Conn
	_ = client.SetDeadline(time.Time{}) // a quiet WebSocket is not a stalled one
	// Nor has it an end to wait for, so a drain may close it.
	c.idle.Store(true)
	if c.server.draining.Load() {
		return 0
	}
	early, _ := c.in.Peek(c.in.Buffered())
	uploaded := make(chan struct{})
	go func() {
		defer close(uploaded)
		_, err := origin.Write(early)
		if err == nil {
			_, err = io.Copy(origin, client)
		}
		if err != nil || !closeWrite(origin) {
			_ = origin.Close() // which ends the other direction
		}
	}()
	n, _ := io.Copy(client, origin) // either side may hang up
	_, _ = client.Close(), origin.Close()
	<-uploaded
	return n
}
