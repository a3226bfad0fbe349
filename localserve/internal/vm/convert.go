package vm

import (
	"math"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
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

// stringForm returns a value as VCL prints it.
func stringForm(x operand) expr[String] {
	switch x := x.(type) {
	case expr[int64]:
		return func(c *Context) String { return text(c.formatInteger(x(c))) }
	case expr[float64]:
		return func(c *Context) String { return text(c.formatFloat(x(c))) }
	case expr[time.Duration]:
		return func(c *Context) String { return text(c.formatRTime(x(c))) }
	case expr[time.Time]:
		return func(c *Context) String { return text(c.formatTime(x(c))) }
	case expr[netip.Addr]:
		return func(c *Context) String { return c.formatIP(x(c)) }
	case expr[bool]:
		return then(x, formatBool)
	case expr[*check.Backend]:
		return then(x, backendName)
	case expr[*acl]:
		return then(x, (*acl).stringForm)
	case expr[*pcre.Pattern]:
		return then(x, formatPattern)
	}
	return as[String](x)
}

func (a *arena) formatInteger(n int64) string {
	var room [20]byte
	return a.keep(strconv.AppendInt(room[:0], n, 10))
}

// formatDigits pads a number that is not negative with zeros.
func (a *arena) formatDigits(n int64, width int) string {
	var room [20]byte
	return a.keep(appendDigits(room[:0], n, width))
}

func appendDigits(b []byte, n int64, width int) []byte {
	for limit := int64(10); width > 1; width, limit = width-1, limit*10 {
		if n < limit {
			b = append(b, '0')
		}
	}
	return strconv.AppendInt(b, n, 10)
}

func (a *arena) formatFloat(f float64) string {
	switch {
	case math.IsInf(f, 1):
		return "inf"
	case math.IsInf(f, -1):
		return "-inf"
	}
	var room [32]byte
	return a.keep(strconv.AppendFloat(room[:0], f, 'f', 3, 64))
}

func (a *arena) formatRTime(d time.Duration) string {
	var room [24]byte
	b := room[:0]
	if d < 0 {
		b = append(b, '-')
	}
	milliseconds := (d.Abs().Microseconds() + 500) / 1000
	b = append(strconv.AppendInt(b, milliseconds/1000, 10), '.')
	return a.keep(appendDigits(b, milliseconds%1000, 3))
}

func (a *arena) formatTime(t time.Time) string {
	const lastSecond = 253402300799 // of the year 9999
	if seconds := t.Unix(); seconds < 0 || seconds > lastSecond {
		return "datetime out of bounds"
	}
	var room [32]byte
	return a.keep(t.UTC().AppendFormat(room[:0], http.TimeFormat))
}

func (a *arena) formatIP(addr netip.Addr) String {
	if !addr.IsValid() {
		return String{}
	}
	var room [48]byte
	return text(a.keep(addr.AppendTo(room[:0])))
}

func formatBool(b bool) String {
	if b {
		return text("1")
	}
	return text("0")
}

func backendName(b *check.Backend) String {
	if b == nil {
		return String{}
	}
	return text(b.Name)
}

func formatPattern(p *pcre.Pattern) String {
	if p == nil {
		return String{}
	}
	return text(p.String())
}
