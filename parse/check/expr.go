package check

import (
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/slab"
)

// An exprChecker gives each expression its type, and makes conversions explicit.
type exprChecker struct {
	*cursor
	missing   *missingNames
	symbols   *symbolTable
	converter *converter
	frame     *frame
	names     *nameResolver

	slabs struct {
		operands slab.Of[Expr]
		concats  slab.Of[Concat]
		logicals slab.Of[Logical]
		compares slab.Of[Compare]
		matches  slab.Of[Match]
		calls    slab.Of[FuncCall]
	}
}

// anyType is wanted where the context has no preference.
const anyType = builtin.Void

// value checks an expression and converts nothing. Want only helps to tell
// what an undeclared name is; Invalid means that an error hid the context.
func (c *exprChecker) value(e parse.Expr, want builtin.Type) Expr {
	switch e := e.(type) {
	case *parse.Name:
		return c.names.read(e, want)
	case *parse.StringLit, *parse.IntegerLit, *parse.FloatLit, *parse.RTimeLit, *parse.BoolLit, *parse.PercentLit:
		return c.converter.literal(c.at(e), e)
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

// assigned checks e as the right side of "=". What names the left side.
func (c *exprChecker) assigned(e parse.Expr, to builtin.Type, what string) Expr {
	if isCondition(e) && to == builtin.Bool {
		x := c.condition(e)
		c.errorf(ruleType, x.Span(), "a condition needs parentheses to be assigned").
			help("write (" + oneLine(x.Span()) + ")")
		return x
	}
	x := c.value(e, to)
	mayBeInParens := to == builtin.Bool || to == builtin.Invalid
	if is[*parse.ParenExpr](e) && x.Type() == to && !mayBeInParens {
		c.errorf(ruleType, c.span(e), "%s cannot be in parentheses", withArticle(to)).
			note("on Fastly they only group conditions, though Varnish 4 and later allow them").help("drop them")
	}
	if header, ok := x.(*Header); ok && header.Field != "" && what == "beresp.ttl" {
		return &Convert{header.node, x, to} // as in beresp.http.Cache-Control:max-age
	}
	return c.converter.assign(x, to, what)
}

// passed checks e as an argument.
func (c *exprChecker) passed(e parse.Expr, to builtin.Type, what string) Expr {
	return c.converter.coerce(c.value(e, to), to, passableTypes, what)
}

// checkOnly checks expressions whose context is unknown.
func (c *exprChecker) checkOnly(exprs ...parse.Expr) {
	for _, e := range exprs {
		c.value(e, builtin.Invalid)
	}
}

// stringForm checks any expression, and gives its string form.
func (c *exprChecker) stringForm(e parse.Expr) Expr {
	x := c.value(e, anyType)
	if printable.has(x.Type()) {
		return convert(x, builtin.String)
	}
	return c.converter.assign(x, builtin.String, "a value to show")
}

// concat checks operands that stand side by side, or between + or -. They are
// joined as strings, except that a literal such as 5m moves the TIME before it.
func (c *exprChecker) concat(e *parse.ConcatExpr, want builtin.Type) Expr {
	parts := c.slabs.operands.Take(len(e.Parts))[:0]
	for i, part := range e.Parts {
		if offset := timeOffset(c.cursor, parts, part); offset != nil {
			parts[len(parts)-1] = offset
			continue
		}
		adds := i > 0 && isAddition(parts[len(parts)-1], part, want)
		if adds || part.Op == parse.Minus {
			return c.reportArithmetic(e, parts, e.Parts[i:])
		}
		var before Expr
		if part.Op == parse.Plus && len(parts) > 0 {
			before = parts[len(parts)-1]
		}
		parts = append(parts, c.concatOperand(part.X, e.Parts[i+1:]))
		checkJoined(c.reporter, before, parts[len(parts)-1])
	}
	if len(parts) == 1 {
		return parts[0]
	}
	if want == builtin.Backend {
		return c.errorf(ruleType, c.span(e), "a BACKEND is needed here, and its name cannot be put together").
			help("choose one from a table of BACKEND, with table.lookup_backend").bad()
	}
	for i, x := range parts {
		parts[i] = c.converter.assign(x, builtin.String, "each part of a concatenation")
	}
	return c.slabs.concats.New(Concat{c.at(e), parts})
}

func (c *exprChecker) concatOperand(e parse.Expr, rest []parse.ConcatPart) Expr {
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

// timeOffset returns the last of parts moved by next, if that is what next does.
func timeOffset(cu *cursor, parts []Expr, next parse.ConcatPart) Expr {
	lit, ok := next.X.(*parse.RTimeLit)
	if !ok || len(parts) == 0 {
		return nil
	}
	// "now -5m" has no operator: its minus was scanned as part of the literal.
	if hasSign := next.Op != parse.NoOp || lit.Value < 0; !hasSign {
		return nil
	}
	base := parts[len(parts)-1]
	at := node{cu.file.Span(base.Span().Start, lit.End())}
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

// isAddition reports whether "+" between left and next can only have been meant to add.
func isAddition(left Expr, next parse.ConcatPart, want builtin.Type) bool {
	isNumber := is[*parse.IntegerLit](next.X) || is[*parse.FloatLit](next.X) || is[*parse.RTimeLit](next.X)
	meansNumber := isNumber || numbers.has(want)
	return next.Op == parse.Plus && numbers.has(left.Type()) && meansNumber
}

func (c *exprChecker) reportArithmetic(e *parse.ConcatExpr, checked []Expr, rest []parse.ConcatPart) Expr {
	for _, part := range rest {
		c.checkOnly(part.X)
	}
	help := "set a variable to the first operand, and then change it with " + rest[0].Op.String() + "="
	if len(checked) > 0 && checked[len(checked)-1].Type() == builtin.Time {
		help = "use time.add or time.sub: only a literal such as 5m can be added in place"
	}
	return c.errorf(ruleType, c.span(e), "VCL has no infix arithmetic").help(help).bad()
}
