package check

import (
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

func isCondition(e parse.Expr) bool { return is[*parse.BinaryExpr](e) || is[*parse.NotExpr](e) }

// isConditionResult reports whether x is a BOOL that only a condition can make.
// Unlike a BOOL variable, it has no string form.
func isConditionResult(x Expr) bool {
	switch x.(type) {
	case *Compare, *Match, *Logical, *Not:
		return true
	}
	return false
}

// condition checks e where a BOOL is tested, as in an if.
func (c *exprChecker) condition(e parse.Expr) Expr {
	switch e := unparen(e).(type) {
	case *parse.NotExpr:
		return &Not{c.at(e), c.condition(e.X)}
	case *parse.BinaryExpr:
		switch e.Op {
		case parse.And, parse.Or:
			return c.slabs.logicals.New(Logical{c.at(e), e.Op, c.condition(e.X), c.condition(e.Y)})
		case parse.Match, parse.NotMatch:
			return c.match(e)
		}
		return c.compare(e)
	case *parse.Name, *parse.CallExpr, *parse.BoolLit:
		return asCondition(c.reporter, c.value(e, builtin.Bool))
	default:
		x := c.value(e, anyType)
		if x.Type() == builtin.Invalid {
			return x
		}
		return c.errorf(ruleType, x.Span(), "a condition must test a variable or a call, not %s",
			describeOperand(x)).bad()
	}
}

// asCondition checks an operand that stands alone as a condition.
func asCondition(rp *reporter, x Expr) Expr {
	switch x.Type() {
	case builtin.Bool, builtin.Invalid:
		return x
	case builtin.String:
		return convert(x, builtin.Bool)
	}
	r := rp.errorf(ruleType, x.Span(), "%s cannot stand alone as a condition", withArticle(x.Type())).
		note("only a BOOL or a STRING can").help("compare it with something")
	if x.Type() == builtin.Integer {
		r.help("write " + oneLine(x.Span()) + " != 0")
	}
	return r.bad()
}

func describeOperand(x Expr) string {
	switch {
	case is[*Concat](x):
		return "a concatenation"
	case is[*TimeOffset](x):
		return "a sum"
	case isLiteral(x):
		return "a literal"
	}
	return "an expression in parentheses"
}

// leftSide checks what a comparison or a match is about.
func (c *exprChecker) leftSide(e parse.Expr, want builtin.Type) Expr {
	x := c.value(e, want)
	isNameOrCall := is[*parse.Name](e) || is[*parse.CallExpr](e)
	isAllowed := isNameOrCall && !isLiteral(x) // a backend's name counts as a literal
	if isAllowed || x.Type() == builtin.Invalid {
		return x
	}
	help := "set a local to it, and compare that"
	if isLiteral(x) {
		help = "swap the two sides"
	}
	return c.errorf(ruleType, c.span(e), "the left side of a comparison must be a variable or a call, not %s",
		describeOperand(x)).
		help(help).bad()
}

func (c *exprChecker) match(e *parse.BinaryExpr) Expr {
	x := c.leftSide(e.X, builtin.String)
	want := builtin.Regex
	if x.Type() == builtin.IP || isBareName(e.Y) {
		want = builtin.ACL
	}
	against := c.value(e.Y, want)
	switch {
	case x.Type() == builtin.Invalid, against.Type() == builtin.Invalid:
		return &Bad{c.at(e)}
	case x.Type() == builtin.IP && against.Type() != builtin.ACL:
		return c.errorf(ruleType, against.Span(), "an IP can only be matched against an ACL, not %s",
			describe(against)).
			help("declare an acl, or compare one address with ==").bad()
	case x.Type() != builtin.IP && x.Type() != builtin.String:
		return c.errorf(ruleType, x.Span(), "%s matches a STRING or an IP, not %s", e.Op, withArticle(x.Type())).
			help("compare it with ==, or set a STRING local to it and match that").bad()
	case against.Type() != builtin.ACL:
		against = c.converter.coerce(against, builtin.Regex, passableTypes, "a pattern")
	}
	return c.slabs.matches.New(Match{c.at(e), e.Op == parse.NotMatch, x, against})
}

// compare checks ==, < and the like. The right side is converted to the type of the
// left, except that two variables with different kinds of number meet as FLOATs.
func (c *exprChecker) compare(e *parse.BinaryExpr) Expr {
	var x, y Expr
	if c.names.isUntyped(e.X) {
		y = c.value(e.Y, untypedWant(e.Y))
		x = c.leftSide(e.X, y.Type())
	} else {
		x = c.leftSide(e.X, anyType)
		y = c.value(e.Y, x.Type())
	}
	left, right := x.Type(), y.Type()
	needsOrder := e.Op != parse.Equal && e.Op != parse.NotEqual
	mixesNumbers := left != right && numbers.has(left) && numbers.has(right)
	switch {
	case left == builtin.Invalid || right == builtin.Invalid:
		return &Bad{c.at(e)}
	case !comparables.has(left):
		return c.errorf(ruleType, x.Span(), "%s cannot be compared", withArticle(left)).bad()
	case needsOrder && !numbers.has(left):
		r := c.errorf(ruleType, c.span(e), "%s has no order, so %s does not apply", withArticle(left), e.Op)
		if numbers.has(right) {
			r.help(howToConvert(x, right))
		}
		return r.bad()
	case mixesNumbers && !isLiteral(y):
		return c.slabs.compares.New(Compare{c.at(e), e.Op, convert(x, builtin.Float), convert(y, builtin.Float)})
	}
	rules := passableTypes
	if left == builtin.String {
		rules = assignableTypes
	}
	if same := c.converter.tryCoerce(y, left, rules); same != nil {
		return c.slabs.compares.New(Compare{c.at(e), e.Op, x, same})
	}
	return c.errorf(ruleType, y.Span(), "%s is %s, and cannot be compared with %s",
		oneLine(x.Span()), withArticle(left), describe(y)).
		help(howToConvert(y, left)).bad()
}

// untypedWant returns what to expect of e opposite an operand of unknown type.
// There, a bare name is most likely a backend's.
func untypedWant(e parse.Expr) builtin.Type {
	if isBareName(e) {
		return builtin.Backend
	}
	return anyType
}

// isBareName reports whether e has the form of a declaration's name, rather than a variable's.
func isBareName(e parse.Expr) bool {
	name, ok := e.(*parse.Name)
	return ok && isPlainName(name.Text)
}
