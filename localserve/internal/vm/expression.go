package vm

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

func (cc *compiler) expression(e check.Expr) operand {
	if joined, ok := e.(*check.Concat); ok {
		return withinWorkspace(as[string](cc.join(joined, "")))
	}
	if x := cc.computed(e); x != nil {
		return cc.observed(e, x)
	}
	return cc.data.literal(e)
}

// computed compiles an expression, or returns nil for a constant.
func (cc *compiler) computed(e check.Expr) operand {
	switch e := e.(type) {
	case *check.Variable:
		return cc.readVariable(e)
	case *check.Header:
		return cc.readHeader(e)
	case *check.LocalRef:
		return kindOf(e.Type()).local(e.Local.Index).read()
	case *check.Convert:
		return convert(cc.expression(e.X), e.To)
	case *check.TimeOffset:
		return then(cc.expression(e.Time), func(t time.Time) time.Time { return t.Add(e.Offset) })
	case *check.Not:
		return not(cc.condition(e.X))
	case *check.Logical:
		return logical(e.Op == parse.And, cc.condition(e.X), cc.condition(e.Y))
	case *check.Compare:
		return compare(e.Op, cc.expression(e.X), cc.expression(e.Y))
	case *check.Match:
		return cc.match(e)
	case *check.Choose:
		return cc.choose(e)
	case *check.FuncCall:
		return cc.funcCall(e)
	case *check.SubCall:
		return cc.subCall(e)
	}
	return nil
}

// literal compiles a constant, or the name of something that is declared.
func (d *data) literal(e check.Expr) operand {
	switch e := e.(type) {
	case *check.StringLit:
		return constant(e.Value)
	case *check.IntegerLit:
		return constant(e.Value)
	case *check.FloatLit:
		return constant(e.Value)
	case *check.RTimeLit:
		return constant(e.Value)
	case *check.BoolLit:
		return constant(e.Value)
	case *check.IPLit:
		return constant(e.Value)
	case *check.RegexLit:
		return constant(e.Pattern)
	case *check.Word:
		return word(e.Value)
	case *check.BackendRef:
		return constant(e.Backend)
	case *check.ACLRef:
		return constant(d.acls[e.ACL.Name])
	case *check.TableRef:
		return constant(d.tables[e.Table.Name])
	case *check.RateCounterRef:
		return constant(d.counters[e.Counter.Name])
	case *check.PenaltyBoxRef:
		return constant(d.boxes[e.Box.Name])
	}
	panic(fmt.Sprintf("vm: %s: cannot compile %T", e.Span(), e))
}

func (cc *compiler) condition(e check.Expr) expr[bool] { return as[bool](cc.expression(e)) }

func (cc *compiler) readHeader(e *check.Header) operand {
	h := headerOf(e)
	value := expr[String](h.get)
	if e.Field != "" {
		value = h.subfield(e.Field)
	}
	if e.Message != builtin.Req || !cc.traces(e) {
		return value
	}
	return recordingRead(e, h.String(), h.get, value)
}

func (cc *compiler) readVariable(e *check.Variable) operand {
	value, name := cc.variable(e).read(), currentName(e.Def)
	if !cc.traces(e) || !strings.HasPrefix(name, "req.") {
		return value
	}
	if strings.HasPrefix(name, "req.url.") {
		name = "req.url"
	}
	return recordingRead(e, name, stringForm(cc.named(name).read()), value)
}

// recordingRead is value, and records that e read the whole of the variable called name.
func recordingRead(e check.Expr, name string, whole expr[String], value operand) operand {
	return value.after(func(c *Context) { c.recordRead(e.Span(), name, whole(c)) })
}

func (c *Context) recordRead(at source.Span, name string, value String) {
	c.Trace.Add(trace.Event{Kind: trace.Read, Span: at, Name: name, Value: value.Text, NotSet: !value.Set})
}

func not(x expr[bool]) expr[bool] { return func(c *Context) bool { return !x(c) } }

func logical(and bool, x, y expr[bool]) expr[bool] {
	if and {
		return func(c *Context) bool { return x(c) && y(c) }
	}
	return func(c *Context) bool { return x(c) || y(c) }
}

func (cc *compiler) choose(e *check.Choose) expr[String] {
	holds, yes, no := cc.condition(e.Cond), as[String](cc.expression(e.Then)), as[String](cc.expression(e.Else))
	return func(c *Context) String {
		if holds(c) {
			return yes(c)
		}
		return no(c)
	}
}

// compare holds what is not set, and NaN, unequal to everything.
func compare(op parse.Op, x, y operand) expr[bool] {
	if op == parse.NotEqual {
		return not(compare(parse.Equal, x, y))
	}
	switch x.vclType() {
	case builtin.Integer:
		return ordered(op, as[int64](x), as[int64](y))
	case builtin.Float:
		return ordered(op, as[float64](x), as[float64](y))
	case builtin.RTime:
		return ordered(op, as[time.Duration](x), as[time.Duration](y))
	case builtin.Time:
		return ordered(op, apply(x, y, func(_ *Context, a, b time.Time) int64 {
			return int64(a.Compare(b))
		}), constant[int64](0))
	case builtin.Bool:
		return apply(x, y, func(_ *Context, a, b bool) bool { return a == b })
	case builtin.Backend:
		return apply(x, y, func(_ *Context, a, b *check.Backend) bool { return a == b })
	case builtin.IP:
		return apply(x, y, func(_ *Context, a, b netip.Addr) bool { return a == b && a.IsValid() })
	}
	a := as[String](x)
	if b, ok := y.(expr[string]); ok {
		return func(c *Context) bool { return a(c) == text(b(c)) }
	}
	return apply(a, y, func(_ *Context, a, b String) bool { return a == b && a.Set })
}

func ordered[T cmp.Ordered](op parse.Op, x, y expr[T]) expr[bool] {
	switch op {
	case parse.Less:
		return func(c *Context) bool { return x(c) < y(c) }
	case parse.LessEqual:
		return func(c *Context) bool { return x(c) <= y(c) }
	case parse.Greater:
		return func(c *Context) bool { return x(c) > y(c) }
	case parse.GreaterEqual:
		return func(c *Context) bool { return x(c) >= y(c) }
	}
	return func(c *Context) bool { return x(c) == y(c) }
}
