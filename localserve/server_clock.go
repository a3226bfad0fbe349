package localserve

import (
	"sync/atomic"
	"time"
)

// A skewedClock runs at the pace of another, and may be set ahead of it.
type skewedClock struct {
	base Clock // nil for the machine's
	skew atomic.Int64
}

func (c *skewedClock) Now() time.Time {
	skew := time.Duration(c.skew.Load())
	if c.base != nil {
		return c.base.Now().Add(skew)
	}
	return time.Now().Add(skew)
}

// advance sets the clock further ahead, so that what is cached grows older.
func (c *skewedClock) advance(d time.Duration) { c.skew.Add(int64(max(d, 0))) }
