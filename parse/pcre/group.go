package pcre

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/internal/ascii"
)

// group reads what follows an opening parenthesis.
func (p *parser) group(at int) (n *node, repeatable bool) {
	if p.take("*") {
		return p.verb(at)
	}
	if !p.take("?") {
		if p.on(noAutoCapture) {
			return p.body(at, false), true
		}
		return p.capture(at, ""), true
	}
	switch {
	case p.take(":"):
		n = p.body(at, false)
	case p.take("|"):
		n = p.body(at, true)
	case p.take(">"):
		n = wrap(atomic, p.body(at, false))
	case p.take("="), p.take("!"):
		n = p.lookaround(at, lookahead, p.text[p.pos-1] == '!')
	case p.take("<="), p.take("<!"):
		n = p.lookaround(at, lookbehind, p.text[p.pos-1] == '!')
	case p.take("*"), p.take("<*"):
		p.cannotRun(at)
		n = p.lookaround(at, lookahead, false)
	case p.take("<"), p.take("P<"):
		n = p.capture(at, p.name(at, '>'))
	case p.take("'"):
		n = p.capture(at, p.name(at, '\''))
	case p.take("P="):
		n = p.refer(backreference, at, 0, p.name(at, ')'))
	case p.take("P>"), p.take("&"):
		n = p.refer(call, at, 0, p.name(at, ')'))
	case p.take("R)"):
		n = p.refer(call, at, 0, "")
	case p.take("("):
		n = p.conditional(at)
	case p.take("C"): // a callout, which nothing answers
		if _, ok := p.takeUntil(')'); !ok {
			p.unclosed(at)
		}
		return wrap(sequence), false
	default:
		number, ok := p.groupNumber(at)
		if !ok {
			return p.optionSetting(at)
		}
		n = p.refer(call, at, number, "")
		p.expect(at, ')')
	}
	return n, true
}

func (p *parser) unclosed(at int) *node {
	return p.fail(at, `this group is missing its ); write \( to match a parenthesis`)
}

func (p *parser) expect(at int, c byte) {
	if p.next() != c {
		p.fail(at, "expected %c at the end of %s", c, p.text[at:p.pos])
	}
}

// body reads the rest of a group. Options that are set inside end with it.
func (p *parser) body(at int, reset bool) *node {
	if p.depth++; p.depth > maxNesting {
		return p.fail(at, "groups may nest only %d deep", maxNesting)
	}
	outer := p.options
	n := p.alternatives(reset)
	p.options = outer
	p.depth--
	if !p.take(")") {
		return p.unclosed(at)
	}
	return n
}

func (p *parser) capture(at int, name string) *node {
	if p.lastGroup++; p.lastGroup > maxCount {
		return p.fail(at, "a pattern may have only %d groups", maxCount)
	}
	n := p.node(capture)
	n.groups = []int{p.lastGroup}
	if p.lastGroup == len(p.groups) {
		p.groups = append(p.groups, n)
	}
	if name != "" && !slices.Contains(p.names[name], p.lastGroup) {
		if p.names == nil {
			p.names = map[string][]int{}
		} else if p.names[name] != nil && !p.on(duplicateNames) {
			return p.fail(at, "two groups are named %s", name)
		}
		p.names[name] = append(p.names[name], p.lastGroup)
	}
	n.subs = []*node{p.body(at, false)}
	return n
}

func (p *parser) lookaround(at int, k kind, negated bool) *node {
	p.lookarounds++
	n := &node{kind: k, at: at, negated: negated, subs: []*node{p.body(at, false)}}
	p.lookarounds--
	if k == lookbehind {
		p.lookbehinds = append(p.lookbehinds, n)
	}
	return n
}

// optionSetting reads the rest of (?i) or (?i:...).
func (p *parser) optionSetting(at int) (n *node, repeatable bool) {
	outer, clearing, mayClear := p.options, false, true
	if p.take("^") {
		p.options, mayClear = p.options&(ungreedy|duplicateNames), false
	}
	for !p.done() {
		c := p.next()
		i := strings.IndexByte("imsxnUJ", c)
		switch {
		case c == ')':
			return wrap(sequence), false
		case c == ':':
			n = p.body(at, false)
			p.options = outer
			return n, true
		case c == '-' && mayClear:
			clearing, mayClear = true, false
		case i < 0:
			return p.fail(at, "%s starts no group or option that PCRE knows", p.text[at:p.pos]), false
		default:
			option := [...]options{caseless, multiline, dotAll, extended, noAutoCapture, ungreedy, duplicateNames}[i]
			if c == 'x' {
				if p.options &^= extendedMore; p.take("x") {
					option |= extendedMore
				}
			}
			if p.options |= option; clearing {
				p.options &^= option
			}
		}
	}
	return p.unclosed(at), false
}

// conditional reads what follows "(?(".
func (p *parser) conditional(at int) *node {
	define := p.take("DEFINE)")
	test := &node{kind: never}
	if !define {
		test = p.condition(at)
	}
	branches := p.body(at, false).branches()
	switch {
	case len(branches) > 2 || define && len(branches) > 1:
		return p.fail(at, "this conditional group has too many branches")
	case len(branches) == 1:
		branches = append(branches, wrap(sequence))
	}
	if define { // it only holds groups for calls, and has no width
		return wrap(sequence)
	}
	return wrap(conditional, test, branches[0], branches[1])
}

func (p *parser) condition(at int) (test *node) {
	if c := p.peek(); c == '?' || c == '*' {
		if p.depth++; p.depth <= maxNesting {
			test, _ = p.group(p.pos - 1)
		}
		if p.depth--; test == nil || test.kind != lookahead && test.kind != lookbehind {
			return p.fail(at, "a condition must be a group's number or name, a lookahead or a lookbehind")
		}
		return test
	}
	switch number, numbered := p.groupNumber(at); {
	case numbered:
		test = p.refer(ifCaptured, at, number, "")
	case p.take("<"):
		test = p.refer(ifCaptured, at, 0, p.name(at, '>'))
	case p.take("'"):
		test = p.refer(ifCaptured, at, 0, p.name(at, '\''))
	case p.take("R&"):
		return p.refer(ifCalled, at, 0, p.name(at, ')'))
	case p.take("VERSION="), p.take("VERSION>="):
		p.takeWhile(func(c byte) bool { return ascii.IsDigit(c) || c == '.' })
		test = p.cannotRun(at)
	default:
		return p.refer(ifCaptured, at, 0, p.name(at, ')'))
	}
	p.expect(at, ')')
	return test
}
