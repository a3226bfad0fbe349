package vm

import (
	"cmp"
	"math"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
)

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
		return func(c *Context) String { return c.formatBackend(x(c)) }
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

// ClientAddress returns the client's address as text, and seldom allocates.
func (c *Context) ClientAddress() string {
	if addr := c.formatIP(c.Client.Addr.Addr()); addr.Set {
		return addr.Text
	}
	return netip.Addr{}.String()
}

func formatBool(b bool) String {
	if b {
		return text("1")
	}
	return text("0")
}

// formatBackend puts the share key before an origin's name. A director has none.
func (c *Context) formatBackend(b *check.Backend) String {
	if b == nil || b.Director != nil {
		return backendName(b)
	}
	return text(c.concat(cmp.Or(b.ShareKey, c.serviceID, ServiceID), "--", b.Name))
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
