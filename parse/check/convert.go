package check

import (
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/slab"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/parse/source"
)

// A converter makes the nodes of literals, and converts a checked expression to
// the type that its context needs. It looks up no name.
type converter struct {
	*reporter
	patterns map[string]*pcre.Pattern // each is parsed once

	slabs struct {
		strings slab.Of[StringLit]
		regexes slab.Of[RegexLit]
	}
}

// assign converts x as "=" would.
func (cv *converter) assign(x Expr, to builtin.Type, what string) Expr {
	return cv.coerce(x, to, assignableTypes, what)
}

// argument converts x for a parameter. It builds no text unless that fails.
func (cv *converter) argument(x Expr, typ builtin.Type, param, callee string) Expr {
	if y := cv.tryCoerce(x, typ, passableTypes); y != nil {
		return y
	}
	return reportMismatch(cv.reporter, x, typ, "argument "+param+" of "+callee)
}

// coerce converts x if the rules allow it, and otherwise reports that what cannot take it.
func (cv *converter) coerce(x Expr, to builtin.Type, rules conversionRules, what string) Expr {
	if y := cv.tryCoerce(x, to, rules); y != nil {
		return y
	}
	return reportMismatch(cv.reporter, x, to, what)
}

// tryCoerce returns nil if the rules forbid the conversion.
func (cv *converter) tryCoerce(x Expr, to builtin.Type, rules conversionRules) Expr {
	from := x.Type()
	if from == to || from == builtin.Invalid {
		return x
	}
	if lit, ok := x.(*StringLit); ok && to == builtin.Regex {
		return cv.pattern(lit)
	} else if ok && to == builtin.IP {
		return cv.address(lit)
	}
	anyForm, nonLiteral := rules(to)
	switch {
	case to == builtin.Invalid:
		return &Bad{node{x.Span()}}
	case isConditionResult(x):
		return nil
	case converts(x, anyForm, nonLiteral):
		return convert(x, to)
	}
	return nil
}

// convert converts x, whatever the rules say.
func convert(x Expr, to builtin.Type) Expr {
	if x.Type() == to {
		return x
	}
	if lit, ok := x.(*IntegerLit); ok && to == builtin.Float {
		return &FloatLit{lit.node, float64(lit.Value)}
	}
	return &Convert{node{x.Span()}, x, to}
}

func reportMismatch(rp *reporter, x Expr, to builtin.Type, what string) Expr {
	switch {
	case to == builtin.Regex:
		return rp.errorf(rulePattern, x.Span(), "a pattern must be one string literal or a REGEX, not %s",
			describeComputed(x)).
			note("patterns are compiled with the service").bad()
	case isConditionResult(x):
		return rp.errorf(ruleType, x.Span(), "%s must be %s, not a condition", what, withArticle(to)).
			help(howToConvert(x, to)).bad()
	}
	return rp.errorf(ruleType, x.Span(), "%s must be %s, not %s", what, withArticle(to), describe(x)).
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
	case isConditionResult(x) && to == builtin.String:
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
