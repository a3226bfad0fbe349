package check

import (
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

// anyType is wanted where the context has no preference.
const anyType = builtin.Void

// value checks an expression and converts nothing. Want only helps to tell
// what an undeclared name is; Invalid means that an error hid the context.
func (c *checker) value(e parse.Expr, want builtin.Type) Expr {
	at := c.at(e)
	switch e := e.(type) {
	case *parse.Name:
		return c.name(e, want)
	case *parse.StringLit:
		return c.slabs.strings.New(StringLit{at, e.Value})
	case *parse.IntegerLit:
		return &IntegerLit{at, e.Value}
	case *parse.FloatLit:
		return &FloatLit{at, e.Value}
	case *parse.RTimeLit:
		return &RTimeLit{at, e.Value}
	case *parse.BoolLit:
		return &BoolLit{at, e.Value}
	case *parse.PercentLit:
		return c.errorf(ruleType, at.span, "a percentage can only be a director's .quorum").bad()
	case *parse.ConcatExpr:
		return c.concat(e, want)
	case *parse.CallExpr:
		return c.call(e, want)
	case *parse.ParenExpr:
		if want != builtin.Bool {
			return c.value(e.X, want)
		}
	}
	return c.condition(e)
}

// checkOnly checks expressions whose context is unknown.
func (c *checker) checkOnly(exprs ...parse.Expr) {
	for _, e := range exprs {
		c.value(e, builtin.Invalid)
	}
}

// display checks any expression, and gives its string form.
func (c *checker) display(e parse.Expr) Expr {
	x := c.value(e, anyType)
	if printable.has(x.Type()) {
		return convert(x, builtin.String)
	}
	return c.assign(x, builtin.String, "a value to show")
}

func unparen(e parse.Expr) parse.Expr {
	for {
		paren, ok := e.(*parse.ParenExpr)
		if !ok {
			return e
		}
		e = paren.X
	}
}

func (c *checker) concat(e *parse.ConcatExpr, want builtin.Type) Expr {
	parts := c.slabs.exprs.Take(len(e.Parts))[:0]
	for i, part := range e.Parts {
		if offset := c.timeOffset(parts, part); offset != nil {
			parts[len(parts)-1] = offset
			continue
		}
		if part.Op == parse.Minus || i > 0 && isArithmetic(parts[len(parts)-1], part, want) {
			return c.arithmetic(e, parts, e.Parts[i:])
		}
		var before Expr
		if part.Op == parse.Plus && len(parts) > 0 {
			before = parts[len(parts)-1]
		}
		parts = append(parts, c.concatOperand(part.X, e.Parts[i+1:]))
		c.checkJoined(before, parts[len(parts)-1])
	}
	if len(parts) == 1 {
		return parts[0]
	}
	if want == builtin.Backend {
		return c.errorf(ruleType, c.span(e), "a BACKEND is needed here, and its name cannot be put together").
			help("choose one from a table of BACKEND, with table.lookup_backend").bad()
	}
	for i, x := range parts {
		parts[i] = c.assign(x, builtin.String, "each part of a concatenation")
	}
	return c.slabs.concats.New(Concat{c.at(e), parts})
}

func (c *checker) concatOperand(e parse.Expr, rest []parse.ConcatPart) Expr {
	if _, ok := e.(*parse.ParenExpr); ok {
		c.checkOnly(e)
		return c.errorf(ruleType, c.span(e), "a part of a concatenation cannot be in parentheses").
			help("drop them, or set a local to this value first").bad()
	}
	if len(rest) > 0 && is[*parse.RTimeLit](rest[0].X) {
		return c.value(e, builtin.Time)
	}
	return c.value(e, anyType)
}

func is[T any](x any) bool {
	_, ok := x.(T)
	return ok
}

// timeOffset returns the last of parts moved by next, if that is what next does.
func (c *checker) timeOffset(parts []Expr, next parse.ConcatPart) Expr {
	lit, ok := next.X.(*parse.RTimeLit)
	// With no sign between them, "now -5m" is a subtraction that was scanned as a negative literal.
	if !ok || len(parts) == 0 || next.Op == parse.NoOp && lit.Value >= 0 {
		return nil
	}
	base := parts[len(parts)-1]
	at := node{c.file.Span(base.Span().Start, lit.End())}
	switch {
	case base.Type() == builtin.Invalid:
		return &Bad{at}
	case base.Type() != builtin.Time:
		return nil
	case next.Op == parse.Minus:
		return &TimeOffset{at, base, -lit.Value}
	}
	return &TimeOffset{at, base, lit.Value}
}

// isArithmetic reports whether "+" between left and next can only have been meant to add.
func isArithmetic(left Expr, next parse.ConcatPart, want builtin.Type) bool {
	isNumber := is[*parse.IntegerLit](next.X) || is[*parse.FloatLit](next.X) || is[*parse.RTimeLit](next.X)
	return next.Op == parse.Plus && numbers.has(left.Type()) && (isNumber || numbers.has(want))
}

func (c *checker) arithmetic(e *parse.ConcatExpr, checked []Expr, rest []parse.ConcatPart) Expr {
	for _, part := range rest {
		c.checkOnly(part.X)
	}
	help := "set a variable to the first operand, and then change it with " + rest[0].Op.String() + "="
	if len(checked) > 0 && checked[len(checked)-1].Type() == builtin.Time {
		help = "use time.add or time.sub: only a literal such as 5m can be added in place"
	}
	return c.errorf(ruleType, c.span(e), "VCL has no infix arithmetic").help(help).bad()
}
