package vm

import (
	"net/netip"
	"time"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
)

// A cell holds a value of any type that can be declared, without boxing it.
// The zero cell is the value with which a local of each type starts.
type cell struct {
	text    String
	integer int64 // also an RTIME, and a TIME's seconds
	float   float64
	nanos   int32
	truth   bool
	addr    netip.Addr
	backend *check.Backend
	acl     *acl
	pattern *pcre.Pattern
}

// A kind does for one VCL type what needs its Go type.
type kind interface {
	fromCell(func(*Context) *cell) operand
	toCell(operand) func(*Context) cell
	// either is the value of a while condition holds, and otherwise that of b.
	either(condition expr[bool], a, b operand) operand
	local(index int) lvalue
	// remembered returns an lvalue that reads as initial until VCL writes it.
	remembered(v *builtin.Variable, initial operand) lvalue
}

// A field is the part of a cell that one type uses.
type field[T any] struct {
	load  func(*cell) T
	store func(T) cell
}

func kindOf(t builtin.Type) kind {
	switch t {
	case builtin.String:
		return field[String]{func(x *cell) String { return x.text }, func(v String) cell { return cell{text: v} }}
	case builtin.Integer:
		return field[int64]{func(x *cell) int64 { return x.integer }, func(v int64) cell { return cell{integer: v} }}
	case builtin.Float:
		return field[float64]{func(x *cell) float64 { return x.float }, func(v float64) cell { return cell{float: v} }}
	case builtin.Bool:
		return field[bool]{func(x *cell) bool { return x.truth }, func(v bool) cell { return cell{truth: v} }}
	case builtin.RTime:
		return field[time.Duration]{
			func(x *cell) time.Duration { return time.Duration(x.integer) },
			func(v time.Duration) cell { return cell{integer: int64(v)} },
		}
	case builtin.Time:
		return field[time.Time]{
			func(x *cell) time.Time { return time.Unix(x.integer, int64(x.nanos)).UTC() },
			func(v time.Time) cell { return cell{integer: v.Unix(), nanos: int32(v.Nanosecond())} },
		}
	case builtin.IP:
		return field[netip.Addr]{func(x *cell) netip.Addr { return x.addr }, func(v netip.Addr) cell {
			return cell{addr: v}
		}}
	case builtin.Backend:
		return field[*check.Backend]{func(x *cell) *check.Backend { return x.backend }, func(v *check.Backend) cell {
			return cell{backend: v}
		}}
	case builtin.ACL:
		return field[*acl]{func(x *cell) *acl { return x.acl }, func(v *acl) cell { return cell{acl: v} }}
	case builtin.Regex:
		return field[*pcre.Pattern]{func(x *cell) *pcre.Pattern { return x.pattern }, func(v *pcre.Pattern) cell {
			return cell{pattern: v}
		}}
	}
	panic("vm: nothing can hold a value of type " + t.String())
}

func (field[T]) either(condition expr[bool], a, b operand) operand {
	first, second := as[T](a), as[T](b)
	return expr[T](func(c *Context) T {
		if condition(c) {
			return first(c)
		}
		return second(c)
	})
}

func (f field[T]) fromCell(find func(*Context) *cell) operand {
	return expr[T](func(c *Context) T { return f.load(find(c)) })
}

func (f field[T]) toCell(x operand) func(*Context) cell {
	value := as[T](x)
	return func(c *Context) cell { return f.store(value(c)) }
}

func (f field[T]) local(index int) lvalue {
	return accessor[T]{
		get: func(c *Context) T { return f.load(&c.stack[c.frame+index]) },
		set: func(c *Context, v T) { c.stack[c.frame+index] = f.store(v) },
	}
}

func (f field[T]) remembered(variable *builtin.Variable, initial operand) lvalue {
	otherwise := as[T](initial)
	return accessor[T]{
		get: func(c *Context) T {
			if x := c.setting(variable); x != nil {
				return f.load(x)
			}
			return otherwise(c)
		},
		set: func(c *Context, v T) {
			if x := c.setting(variable); x != nil {
				*x = f.store(v)
			} else {
				c.settings = append(c.settings, setting{variable, f.store(v)})
			}
		},
	}
}

func (m *memory) setting(variable *builtin.Variable) *cell {
	for i := range m.settings {
		if m.settings[i].variable == variable {
			return &m.settings[i].value
		}
	}
	return nil
}

// An lvalue is something that VCL can read, and perhaps assign to.
type lvalue interface {
	read() operand
	assign(operand) stmt
}

type accessor[T any] struct {
	get expr[T]
	set func(*Context, T)
}

func (a accessor[T]) read() operand { return a.get }

func (a accessor[T]) assign(x operand) stmt {
	value, set := as[T](x), a.set
	return func(c *Context) *label {
		set(c, value(c))
		return nil
	}
}
