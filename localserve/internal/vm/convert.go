package vm

import (
	"math"
	"strconv"
	"time"

	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/parse/builtin"
)

// convert changes an operand's type. Times count in seconds, a TIME from the epoch.
func convert(x operand, to builtin.Type) operand {
	if x.vclType() == to {
		return x
	}
	switch to {
	case builtin.String:
		return stringForm(x)
	case builtin.Bool:
		return then(x, func(s String) bool { return s.Set })
	case builtin.IP:
		return then(x, stdlib.Address)
	case builtin.Integer:
		return toInteger(x)
	case builtin.Float:
		return toFloat(x)
	case builtin.RTime:
		return toRTime(x)
	}
	return toTime(x)
}

// then passes an operand's value through f.
func then[A, R any](x operand, f func(A) R) expr[R] {
	a := as[A](x)
	return func(c *Context) R { return f(a(c)) }
}

func epoch() time.Time { return time.Unix(0, 0).UTC() }

func toInteger(x operand) expr[int64] {
	switch x.vclType() {
	case builtin.RTime:
		return then(x, func(d time.Duration) int64 { return int64(d / time.Second) })
	case builtin.Time:
		return then(x, time.Time.Unix)
	}
	return then(x, truncate)
}

func toFloat(x operand) expr[float64] {
	switch x.vclType() {
	case builtin.RTime:
		return then(x, time.Duration.Seconds)
	case builtin.Time:
		return then(x, func(t time.Time) float64 { return float64(t.Unix()) + float64(t.Nanosecond())/1e9 })
	}
	return then(x, func(n int64) float64 { return float64(n) })
}

func toRTime(x operand) expr[time.Duration] {
	switch x.vclType() {
	case builtin.Integer:
		return then(x, wholeSeconds)
	case builtin.Time:
		return then(x, func(t time.Time) time.Duration { return t.Sub(epoch()) })
	case builtin.String: // a subfield, such as max-age
		return then(x, func(s string) time.Duration {
			f, _ := strconv.ParseFloat(s, 64) // what is no number counts as 0
			return fractionalSeconds(f)
		})
	}
	return then(x, fractionalSeconds)
}

func toTime(x operand) expr[time.Time] {
	switch x.vclType() {
	case builtin.Integer:
		return then(x, stdlib.Unix)
	case builtin.RTime:
		return then(x, epoch().Add)
	}
	return then(x, func(f float64) time.Time {
		whole, fraction := math.Modf(f)
		return time.Unix(truncate(whole), int64(fractionalSeconds(fraction))).UTC()
	})
}

// truncate cuts toward zero. Go leaves what is out of range to the processor.
func truncate(f float64) int64 {
	switch {
	case math.IsNaN(f):
		return 0
	case f >= math.MaxInt64:
		return math.MaxInt64
	case f <= math.MinInt64:
		return math.MinInt64
	}
	return int64(f)
}

func wholeSeconds(n int64) time.Duration {
	if d := time.Duration(n) * time.Second; int64(d/time.Second) == n {
		return d
	}
	return fractionalSeconds(float64(n))
}

func fractionalSeconds(f float64) time.Duration { return time.Duration(truncate(math.Round(f * 1e9))) }
