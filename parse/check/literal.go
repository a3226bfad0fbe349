package check

import (
	"errors"
	"net/netip"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/parse/source"
)

// literal returns the node of a literal, or nil if e is not one.
func (cv *converter) literal(at node, e parse.Expr) Expr {
	switch e := e.(type) {
	case *parse.StringLit:
		return cv.slabs.strings.New(StringLit{at, e.Value})
	case *parse.IntegerLit:
		return &IntegerLit{at, e.Value}
	case *parse.FloatLit:
		return &FloatLit{at, e.Value}
	case *parse.RTimeLit:
		return &RTimeLit{at, e.Value}
	case *parse.BoolLit:
		return &BoolLit{at, e.Value}
	case *parse.PercentLit:
		return cv.errorf(ruleType, at.span, "a percentage can only be a director's .quorum").bad()
	}
	return nil
}

// isLiteral reports whether x is a constant, as the name of a backend or an ACL is too.
func isLiteral(x Expr) bool {
	switch x.(type) {
	case *StringLit, *IntegerLit, *FloatLit, *RTimeLit, *BoolLit, *IPLit, *RegexLit, *BackendRef, *ACLRef:
		return true
	}
	return false
}

// pattern reads a string literal as a REGEX.
func (cv *converter) pattern(lit *StringLit) Expr {
	p := cv.patterns[lit.Value]
	if p == nil {
		var err error
		if p, err = pcre.Parse(lit.Value); err != nil {
			return cv.badPattern(lit, err)
		}
		put(&cv.patterns, lit.Value, p)
	}
	return cv.slabs.regexes.New(RegexLit{lit.node, p})
}

func (cv *converter) badPattern(lit *StringLit, err error) Expr {
	at, reason := lit.span, err.Error()
	if syntax, ok := errors.AsType[*pcre.SyntaxError](err); ok {
		reason = syntax.Message
		// With no escapes in the way, the offset leads to the very byte.
		_, text, _ := strings.Cut(at.Text(), `"`)
		if strings.HasPrefix(text, lit.Value+`"`) && syntax.Offset < len(lit.Value) {
			at.Start = at.End - source.Pos(len(text)-syntax.Offset)
			at.End = at.Start + 1
		}
	}
	cv.errorf(rulePattern, at, "this pattern is not valid: %s", reason)
	return &Bad{lit.node}
}

// address reads a string literal as an IP.
func (cv *converter) address(lit *StringLit) Expr {
	addr, err := netip.ParseAddr(lit.Value)
	if err == nil && addr.Zone() == "" {
		return &IPLit{lit.node, addr}
	}
	r := cv.errorf(ruleType, lit.span, "%q is not an IP address", lit.Value)
	if _, err := netip.ParsePrefix(lit.Value); err == nil {
		r.help("to test for a network, put it in an acl and match that with ~")
	}
	return r.bad()
}
