package check

import (
	"errors"
	"net/netip"
	"strings"

	"github.com/vcl/vcl/parse/internal/slab"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/parse/source"
)

// A literalParser reads string literals as what their context wants: a pattern or an address.
type literalParser struct {
	*reporter
	patterns map[string]*pcre.Pattern // each is parsed once
	regexes  slab.Of[RegexLit]
}

func (lp *literalParser) pattern(lit *StringLit) Expr {
	p := lp.patterns[lit.Value]
	if p == nil {
		var err error
		if p, err = pcre.Parse(lit.Value); err != nil {
			return lp.badPattern(lit, err)
		}
		lp.patterns[lit.Value] = p
	}
	return lp.regexes.New(RegexLit{lit.node, p})
}

func (lp *literalParser) badPattern(lit *StringLit, err error) Expr {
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
	lp.errorf(rulePattern, at, "this pattern is not valid: %s", reason)
	return &Bad{lit.node}
}

func (lp *literalParser) address(lit *StringLit) Expr {
	addr, err := netip.ParseAddr(lit.Value)
	if err == nil && addr.Zone() == "" {
		return &IPLit{lit.node, addr}
	}
	r := lp.errorf(ruleType, lit.span, "%q is not an IP address", lit.Value)
	if _, err := netip.ParsePrefix(lit.Value); err == nil {
		r.help("to test for a network, put it in an acl and match that with ~")
	}
	return r.bad()
}
