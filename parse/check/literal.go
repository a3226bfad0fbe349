package check

import (
	"errors"
	"net/netip"
	"strings"

	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/parse/source"
)

func (c *checker) pattern(lit *StringLit) Expr {
	p := c.patterns[lit.Value]
	if p == nil {
		var err error
		if p, err = pcre.Parse(lit.Value); err != nil {
			return c.badPattern(lit, err)
		}
		c.patterns[lit.Value] = p
	}
	return c.slabs.regexes.New(RegexLit{lit.node, p})
}

func (c *checker) badPattern(lit *StringLit, err error) Expr {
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
	c.errorf(rulePattern, at, "this pattern is not valid: %s", reason)
	return &Bad{lit.node}
}

func (c *checker) address(lit *StringLit) Expr {
	addr, err := netip.ParseAddr(lit.Value)
	if err == nil && addr.Zone() == "" {
		return &IPLit{lit.node, addr}
	}
	r := c.errorf(ruleType, lit.span, "%q is not an IP address", lit.Value)
	if _, err := netip.ParsePrefix(lit.Value); err == nil {
		r.help("to test for a network, put it in an acl and match that with ~")
	}
	return r.bad()
}
