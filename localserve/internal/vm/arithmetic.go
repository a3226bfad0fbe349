package vm

import (
	"math"
	"math/bits"
	"time"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

// operate returns what an assignment operator makes of its target and operand.
func operate(op parse.Op, target, x operand) operand {
	if op == parse.Assign {
		return x
	}
	switch target.vclType() {
	case builtin.String:
		return withinWorkspace(apply(target, x, func(c *Context, a, b string) string { return c.concat(a, b) }))
	case builtin.Bool:
		return logical(op == parse.AndAssign, as[bool](target), as[bool](x))
	case builtin.Float:
		return apply(target, convert(x, builtin.Float), floatOperator(op))
	case builtin.Time:
		return apply(target, convert(x, builtin.RTime), func(_ *Context, t time.Time, d time.Duration) time.Time {
			if op == parse.SubAssign {
				d = -d
			}
			return t.Add(d)
		})
	case builtin.RTime:
		return operateOnRTime(op, target, x)
	}
	if x.vclType() == builtin.Float {
		return apply(target, x, inFloats[int64](op))
	}
	return apply(target, convert(x, builtin.Integer), integerOperator[int64, int64](op))
}

func operateOnRTime(op parse.Op, target, x operand) operand {
	switch {
	case op != parse.MulAssign && op != parse.DivAssign: // the operand is a length of time
		return apply(target, convert(x, builtin.RTime), integerOperator[time.Duration, time.Duration](op))
	case x.vclType() == builtin.Float:
		return apply(target, x, inFloats[time.Duration](op))
	}
	return apply(target, x, integerOperator[time.Duration, int64](op))
}

func apply[A, B, R any](x, y operand, f func(*Context, A, B) R) expr[R] {
	a, b := as[A](x), as[B](y)
	return func(c *Context) R { return f(c, a(c), b(c)) }
}

// inFloats computes as C does when a whole number meets a FLOAT.
func inFloats[T ~int64](op parse.Op) func(*Context, T, float64) T {
	f := floatOperator(op)
	return func(c *Context, a T, b float64) T {
		if result := f(c, float64(a), b); result != float64(a) {
			return T(truncate(result))
		}
		return a // with all of its bits
	}
}

func floatOperator(op parse.Op) func(*Context, float64, float64) float64 {
	return func(c *Context, a, b float64) float64 {
		switch {
		case op == parse.AddAssign:
			return a + b
		case op == parse.SubAssign:
			return a - b
		case op == parse.MulAssign:
			return a * b
		case b == 0, op == parse.RemAssign && math.IsInf(a, 0):
			c.failWith(codeDomain)
			return a
		case op == parse.DivAssign:
			return a / b
		}
		return math.Mod(a, b)
	}
}

func integerOperator[A, B ~int64](op parse.Op) func(*Context, A, B) A {
	return func(c *Context, a A, operand B) A {
		b := A(operand)
		switch op {
		case parse.AddAssign:
			return a + b
		case parse.SubAssign:
			return a - b
		case parse.MulAssign:
			return a * b
		case parse.BitAndAssign:
			return a & b
		case parse.BitOrAssign:
			return a | b
		case parse.XorAssign:
			return a ^ b
		case parse.ShiftLeftAssign:
			return shiftLeft(a, toInt(int64(b)))
		case parse.ShiftRightAssign:
			return shiftLeft(a, -toInt(max(int64(b), -64)))
		case parse.RotateLeftAssign:
			return A(bits.RotateLeft64(uint64(a), int(b%64)))
		case parse.RotateRightAssign:
			return A(bits.RotateLeft64(uint64(a), -int(b%64)))
		}
		switch {
		case b == 0:
			c.failWith(codeDomain)
			return a
		case op == parse.DivAssign:
			return a / b
		}
		return a % b
	}
}

func shiftLeft[T ~int64](n T, by int) T {
	if by < 0 {
		return n >> -max(by, -64)
	}
	return n << by
}
