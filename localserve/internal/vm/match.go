package vm

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
)

func (cc *compiler) match(e *check.Match) expr[bool] {
	var matches expr[bool]
	x, against := cc.expression(e.X), cc.expression(e.Against)
	if against.vclType() == builtin.ACL {
		matches = apply(convert(x, builtin.IP), against, func(_ *Context, addr netip.Addr, a *acl) bool {
			return a.admits(addr)
		})
	} else {
		matches = apply(x, against, (*Context).match)
	}
	if e.Negated {
		return not(matches)
	}
	return matches
}

// match is the ~ operator: a success replaces re.group.N.
func (c *Context) match(subject String, pattern *pcre.Pattern) bool {
	if !subject.Set || pattern == nil {
		return false
	}
	re := c.regexp(pattern)
	if !c.matches(re, subject.Text) {
		return false
	}
	c.captures.forget()
	c.captures.regexp, c.captures.subject = re, subject.Text
	return true
}

// regexp compiles a pattern on its first use, since most never have one in a test.
func (c *Context) regexp(pattern *pcre.Pattern) *pcre.Regexp {
	re, err := pattern.Compile()
	if err != nil {
		c.fault(fmt.Errorf("the pattern {\"%s\"} cannot run locally: %w", pattern, err))
	}
	return re
}

func (c *Context) matches(re *pcre.Regexp, subject string) bool {
	ok, err := re.Matches(subject)
	c.checkMatch(err)
	return ok && err == nil
}

func (c *Context) checkMatch(err error) {
	if errors.Is(err, pcre.ErrRunaway) {
		c.failWith(codeRunaway)
	} else if err != nil {
		c.fault(err)
	}
}

// captures is the last successful match. Few have their groups read,
// so those are found only then.
type captures struct {
	regexp  *pcre.Regexp
	subject string
	offsets []int // empty until a group is read
}

func (m *captures) forget() { *m = captures{offsets: m.offsets[:0]} }

func (c *Context) group(n int) String {
	m := &c.captures
	if m.regexp != nil && len(m.offsets) == 0 {
		var err error
		m.offsets, err = m.regexp.Find(m.subject, 0, m.offsets)
		c.checkMatch(err)
	}
	return groupOf(m.subject, m.offsets, n)
}

func groupOf(subject string, offsets []int, n int) String {
	if 2*n >= len(offsets) || offsets[2*n] < 0 {
		return String{}
	}
	start, end := offsets[2*n], offsets[2*n+1]
	return text(subject[start:max(start, end)])
}
