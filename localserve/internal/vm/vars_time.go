package vm

import (
	"slices"
	"time"

	"github.com/vcl/vcl/parse/check"
)

func timeVariables() []variable {
	return slices.Concat(
		[]variable{
			live("now", func(c *Context) time.Time { return c.Host.Now() }),
			timePart("now.sec", "now", time.Time.UnixMicro, 1e6, 0),
			live("time.start", func(c *Context) time.Time { return c.Req.Start }),
			live("time.end", func(c *Context) time.Time { return c.reached(c.Resp.End) }),
			live("time.elapsed", func(c *Context) time.Duration { return max(c.Host.Now().Sub(c.Req.Start), 0) }),
			live("time.to_first_byte", func(c *Context) time.Duration {
				return c.reached(c.Resp.FirstByte).Sub(c.Req.Start)
			}),
		},
		timeParts("time.start", time.Time.UnixMicro),
		timeParts("time.end", time.Time.UnixMicro),
		timeParts("time.elapsed", time.Duration.Microseconds),
	)
}

// reached returns a moment of the request, or the present if that is still to come.
func (c *Context) reached(moment time.Time) time.Time {
	if moment.IsZero() {
		return c.Host.Now()
	}
	return moment
}

func timeParts[T any](name string, microseconds func(T) int64) []variable {
	return []variable{
		timePart(name+".sec", name, microseconds, 1e6, 0),
		timePart(name+".msec", name, microseconds, 1e3, 0),
		timePart(name+".usec", name, microseconds, 1, 0),
		timePart(name+".msec_frac", name, microseconds, 1e3, 3),
		timePart(name+".usec_frac", name, microseconds, 1, 6),
	}
}

// timePart counts another variable in units of so many microseconds.
// Given digits, it counts only within the second.
func timePart[T any](name, from string, microseconds func(T) int64, unit int64, digits int) variable {
	return compiled(name, func(cc *compiler, _ *check.Variable) expr[string] {
		whole := as[T](cc.named(from).read())
		if digits == 0 {
			return func(c *Context) string { return c.formatInteger(microseconds(whole(c)) / unit) }
		}
		return func(c *Context) string { return c.formatDigits(max(microseconds(whole(c)), 0)%1e6/unit, digits) }
	})
}
