package vm

import (
	"net/netip"
	"time"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
)

// A String is a VCL STRING: bytes, or no value at all.
// The zero String is not set, which differs from being empty.
type String struct {
	Text string
	Set  bool
}

// text returns the String that is set to s.
func text(s string) String { return String{s, true} }

// textIf takes the results of a look-up: the String is set if ok is true.
func textIf(s string, ok bool) String {
	if !ok {
		return String{}
	}
	return String{s, true}
}

// An expr is a compiled expression. [typeOf] lists what T may be.
type expr[T any] func(*Context) T

// An operand is an expr of some type, or a word. Only the compiler handles
// operands: what it leaves behind calls exprs directly.
type operand interface {
	vclType() builtin.Type
	// after returns the same value, with an effect that comes first.
	after(effect func(*Context)) operand
	// recorded returns the same value, which also becomes a term of the trace.
	recorded(check.Expr) operand
}

func (expr[T]) vclType() builtin.Type { return typeOf[T]() }

func (e expr[T]) after(effect func(*Context)) operand {
	return expr[T](func(c *Context) T {
		effect(c)
		return e(c)
	})
}

// A word is a bare word among a function's arguments.
type word string

func (word) vclType() builtin.Type { return builtin.Word }

func (w word) after(effect func(*Context)) operand { return constant(w).after(effect) }

// void is the result of a function that has none.
type void struct{}

// typeOf returns the VCL type that the Go type T stands for.
func typeOf[T any]() builtin.Type {
	switch any((*T)(nil)).(type) {
	case *String, *string: // a string is a STRING whose being set is of no interest
		return builtin.String
	case *int64:
		return builtin.Integer
	case *float64:
		return builtin.Float
	case *bool:
		return builtin.Bool
	case *time.Duration:
		return builtin.RTime
	case *time.Time:
		return builtin.Time
	case *netip.Addr: // the zero Addr is not set
		return builtin.IP
	case **check.Backend:
		return builtin.Backend
	case **pcre.Pattern: // nil matches nothing
		return builtin.Regex
	case **acl: // nil admits nobody
		return builtin.ACL
	case **table:
		return builtin.Table
	case **rateCounter:
		return builtin.RateCounter
	case **penaltyBox:
		return builtin.PenaltyBox
	case *header:
		return builtin.Header
	case *word:
		return builtin.Word
	case *void:
		return builtin.Void
	}
	return builtin.Invalid
}

func constant[T any](v T) expr[T] { return func(*Context) T { return v } }

// as gives an operand its Go type. The checker has seen to it that it fits.
func as[T any](x operand) expr[T] {
	if e, ok := x.(expr[T]); ok {
		return e
	}
	switch x := x.(type) {
	case word:
		return as[T](constant(x))
	case expr[String]:
		plain := expr[string](func(c *Context) string { return x(c).Text })
		return operand(plain).(expr[T])
	case expr[string]:
		set := expr[String](func(c *Context) String { return text(x(c)) })
		return operand(set).(expr[T])
	}
	panic("vm: " + x.vclType().String() + " where the catalogue promised " + typeOf[T]().String())
}
