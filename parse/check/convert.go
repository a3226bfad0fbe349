package check

import (
	"math/bits"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

type typeSet uint32

const (
	texts    typeSet = 1 << builtin.String
	integers typeSet = 1 << builtin.Integer
	floats   typeSet = 1 << builtin.Float
	bools    typeSet = 1 << builtin.Bool
	rtimes   typeSet = 1 << builtin.RTime
	times    typeSet = 1 << builtin.Time
	ips      typeSet = 1 << builtin.IP
	backends typeSet = 1 << builtin.Backend
	regexes  typeSet = 1 << builtin.Regex

	numbers   = integers | floats | rtimes | times
	printable = texts | numbers | bools | ips | backends | regexes
)

func only(t builtin.Type) typeSet         { return 1 << t }
func (s typeSet) has(t builtin.Type) bool { return s&only(t) != 0 }
func (s typeSet) first() builtin.Type     { return builtin.Type(bits.TrailingZeros32(uint32(s))) }

// assignableTypes returns what "=" takes on its right: in any form,
// and only if it is not a literal.
func assignableTypes(target builtin.Type) (free, ofVariables typeSet) {
	switch target {
	case builtin.String:
		return texts | bools, printable
	case builtin.Integer:
		return integers, numbers
	case builtin.Float:
		return integers | floats, numbers
	case builtin.RTime, builtin.Time:
		return rtimes | times, numbers
	case builtin.IP:
		return ips | texts, 0
	}
	return only(target), 0
}

// passableTypes is the same for arguments, which are stricter.
func passableTypes(param builtin.Type) (free, ofVariables typeSet) {
	switch param {
	case builtin.String:
		return texts, printable
	case builtin.Float:
		return integers | floats, 0
	}
	return only(param), 0
}

// refusesStrings reports whether no STRING can stand where t is wanted.
func refusesStrings(t builtin.Type) bool { return (numbers | backends).has(t) }

func isLiteral(x Expr) bool {
	switch x.(type) {
	case *StringLit, *IntegerLit, *FloatLit, *RTimeLit, *BoolLit, *IPLit, *RegexLit, *BackendRef, *ACLRef:
		return true
	}
	return false
}

// assigned checks e as the right side of "=". What names the left side.
func (c *checker) assigned(e parse.Expr, to builtin.Type, what string) Expr {
	if isCondition(e) && to == builtin.Bool {
		x := c.condition(e)
		c.errorf(ruleType, x.Span(), "a condition needs parentheses to be assigned").
			help("write (" + oneLine(x.Span()) + ")")
		return x
	}
	x := c.value(e, to)
	if is[*parse.ParenExpr](e) && x.Type() == to && to != builtin.Bool && to != builtin.Invalid {
		c.errorf(ruleType, c.span(e), "%s cannot be in parentheses", a(to)).
			note("on Fastly they only group conditions, though Varnish 4 and later allow them").help("drop them")
	}
	if header, ok := x.(*Header); ok && header.Field != "" && what == "beresp.ttl" {
		return &Convert{header.node, x, to} // as in beresp.http.Cache-Control:max-age
	}
	return c.assign(x, to, what)
}

func (c *checker) assign(x Expr, to builtin.Type, what string) Expr {
	return c.coerce(x, to, assignableTypes, what)
}

// passed checks e as an argument.
func (c *checker) passed(e parse.Expr, to builtin.Type, what string) Expr {
	return c.coerce(c.value(e, to), to, passableTypes, what)
}

// coerce converts x if the rules allow it, and otherwise reports that what cannot take it.
func (c *checker) coerce(x Expr, to builtin.Type, rules func(builtin.Type) (typeSet, typeSet), what string) Expr {
	if y := c.tryCoerce(x, to, rules); y != nil {
		return y
	}
	return c.mismatch(x, to, what)
}

// tryCoerce returns nil if the rules forbid the conversion.
func (c *checker) tryCoerce(x Expr, to builtin.Type, rules func(builtin.Type) (typeSet, typeSet)) Expr {
	from := x.Type()
	if from == to || from == builtin.Invalid {
		return x
	}
	if lit, ok := x.(*StringLit); ok && to == builtin.Regex {
		return c.literals.pattern(lit)
	} else if ok && to == builtin.IP {
		return c.literals.address(lit)
	}
	free, ofVariables := rules(to)
	switch {
	case to == builtin.Invalid:
		return &Bad{node{x.Span()}}
	case isTest(x):
		return nil
	case free.has(from), ofVariables.has(from) && !isLiteral(x):
		return convert(x, to)
	}
	return nil
}

func convert(x Expr, to builtin.Type) Expr {
	if x.Type() == to {
		return x
	}
	if lit, ok := x.(*IntegerLit); ok && to == builtin.Float {
		return &FloatLit{lit.node, float64(lit.Value)}
	}
	return &Convert{node{x.Span()}, x, to}
}

func (c *checker) mismatch(x Expr, to builtin.Type, what string) Expr {
	switch {
	case to == builtin.Regex:
		return c.errorf(rulePattern, x.Span(), "a pattern must be one string literal or a REGEX, not %s",
			describeComputed(x)).
			note("patterns are compiled with the service").bad()
	case isTest(x):
		return c.errorf(ruleType, x.Span(), "%s must be %s, not a condition", what, a(to)).
			help(howToConvert(x, to)).bad()
	}
	return c.errorf(ruleType, x.Span(), "%s must be %s, not %s", what, a(to), describe(x)).
		help(howToConvert(x, to)).bad()
}

func describeComputed(x Expr) string {
	if _, joined := x.(*Concat); joined {
		return "a concatenation"
	} else if x.Type() == builtin.String {
		return "a STRING that is computed"
	}
	return describe(x)
}

// howToConvert says what to write in place of x, or returns "".
func howToConvert(x Expr, to builtin.Type) string {
	from, text := x.Type(), oneLine(x.Span())
	_, joined := x.(*Concat)
	switch {
	case isTest(x) && to == builtin.String:
		return `write if(` + text + `, "1", "0")`
	case joined && numbers.has(to):
		return "+ only joins strings: set a variable, and then change it with +="
	case isLiteral(x) && to == builtin.String:
		return `quote it: "` + text + `"`
	case isLiteral(x) && to == builtin.RTime && (integers | floats).has(from):
		return "give it a unit: " + text + "s"
	case from != builtin.String:
		return ""
	case isLiteral(x) && (numbers | bools | backends | only(builtin.ACL)).has(to):
		return "drop the quotes"
	case to == builtin.Integer:
		return "write std.atoi(" + text + ")"
	case to == builtin.Float:
		return "write std.atof(" + text + ")"
	case to == builtin.IP:
		return "write std.ip(" + text + `, "0.0.0.0")`
	case to == builtin.Time:
		return "write std.time(" + text + ", now)"
	case to == builtin.RTime:
		return "set an RTIME to parse_time_delta(" + text + ")"
	case to == builtin.Bool:
		return "to ask whether it is set, write (" + text + ")"
	}
	return ""
}

// oneLine returns a span's text if it is fit to quote in a message.
func oneLine(at source.Span) string {
	if text := at.Text(); len(text) <= 60 && !strings.ContainsAny(text, "\r\n") {
		return text
	}
	return "..."
}
