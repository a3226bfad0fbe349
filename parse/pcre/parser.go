package pcre

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/internal/ascii"
)

// PCRE2's limits.
const (
	maxCount   = 65535
	maxNesting = 250
	maxName    = 32
)

type options uint8

const (
	caseless options = 1 << iota
	multiline
	dotAll
	extended
	extendedMore
	noAutoCapture
	ungreedy
	duplicateNames
)

type parser struct {
	syntax
	*stock
	pos     int
	options options
	// quoting is true between \Q and \E.
	quoting bool
	// wide is true after (*UTF), when escapes may name any code point.
	wide               bool
	depth, lookarounds int
	// lastGroup is the number of the group that was opened last.
	lastGroup   int
	names       map[string][]int
	lookbehinds []*node
	failure     *SyntaxError
}

// fail keeps the first error and skips to the end, where every loop stops.
// It returns a node for the caller to return.
func (p *parser) fail(at int, format string, args ...any) *node {
	if p.failure == nil {
		p.failure = &SyntaxError{at, fmt.Sprintf(format, args...)}
	}
	p.pos = len(p.text)
	return &node{kind: never}
}

// cannotRun notes that the text from at is valid but has no matcher.
func (p *parser) cannotRun(at int) *node {
	if p.unsupported == "" {
		p.unsupported = p.text[at:p.pos]
	}
	return wrap(sequence)
}

func (p *parser) on(o options) bool { return p.options&o != 0 }
func (p *parser) done() bool        { return p.pos >= len(p.text) }
func (p *parser) rest() string      { return p.text[p.pos:] }

// peek returns 0 at the end.
func (p *parser) peek() byte {
	if p.done() {
		return 0
	}
	return p.text[p.pos]
}

func (p *parser) next() byte {
	c := p.peek()
	p.pos = min(p.pos+1, len(p.text))
	return c
}

func (p *parser) take(prefix string) bool {
	ok := strings.HasPrefix(p.rest(), prefix)
	if ok {
		p.pos += len(prefix)
	}
	return ok
}

func (p *parser) takeWhile(fits func(byte) bool) string {
	start := p.pos
	for !p.done() && fits(p.peek()) {
		p.pos++
	}
	return p.text[start:p.pos]
}

// takeUntil also passes the end byte, if there is one.
func (p *parser) takeUntil(end byte) (string, bool) {
	text := p.takeWhile(func(c byte) bool { return c != end })
	return text, p.next() == end
}

// decimal reads digits. A number that is too large comes back as maxCount+1.
func (p *parser) decimal() (int, bool) {
	digits := p.takeWhile(ascii.IsDigit)
	if digits == "" {
		return 0, false
	}
	n, _ := strconv.Atoi(digits) // the largest int on overflow
	return min(n, maxCount+1), true
}

func (p *parser) parse() {
	p.groups = make([]*node, 1, 4)
	p.settings()
	root := p.alternatives(false)
	p.groups[0] = root
	if !p.done() {
		p.fail(p.pos, `this ) closes no group; write \) to match one`)
	}
	for _, n := range p.references {
		p.resolve(n)
	}
	r := ruler{groups: p.groups}
	for _, n := range p.lookbehinds {
		for _, branch := range n.subs[0].branches() {
			if p.failure != nil {
				return
			}
			if w := r.measure(branch); w.least != w.most || w.most > maxCount {
				p.fail(n.at, "each branch of a lookbehind must have a fixed length")
			}
		}
	}
}

// alternatives reads up to a closing parenthesis. With reset, as in (?|, each
// branch numbers its groups from the same start.
func (p *parser) alternatives(reset bool) *node {
	first := p.lastGroup
	branch := p.sequence()
	if p.peek() != '|' {
		return branch
	}
	n, highest := wrap(alternatives, branch), p.lastGroup
	for p.take("|") {
		if reset {
			p.lastGroup = first
		}
		n.subs = append(n.subs, p.sequence())
		highest = max(highest, p.lastGroup)
	}
	p.lastGroup = highest
	return n
}

func (p *parser) endsSequence() bool {
	if p.done() {
		return true
	}
	return !p.quoting && (p.peek() == '|' || p.peek() == ')')
}

func (p *parser) sequence() *node {
	n := p.node(sequence)
	for p.skipIgnored(); !p.endsSequence(); p.skipIgnored() {
		c, item, repeatable := p.atom()
		p.skipIgnored()
		at := p.pos
		if least, most, ok := p.quantifier(); ok {
			if !repeatable {
				return p.nothingToRepeat(at)
			}
			if item == nil {
				item = p.oneOf(spans(string([]byte{c, c})))
			}
			item = p.node(repeat, item)
			item.min, item.max, item.greed = least, most, p.greed()
		}
		if item != nil {
			n.subs = append(n.subs, item)
		} else {
			p.appendByte(n, c)
		}
	}
	return n
}

func (p *parser) appendByte(n *node, c byte) {
	fold := p.on(caseless)
	if last := len(n.subs) - 1; last < 0 || n.subs[last].kind != literal || n.subs[last].fold != fold {
		n.subs = append(n.subs, p.node(literal))
		n.subs[last+1].fold = fold
	}
	if fold {
		c = lower(c)
	}
	last := n.subs[len(n.subs)-1]
	last.text = append(last.text, c)
}

func (p *parser) oneOf(s byteSet) *node {
	if p.on(caseless) {
		s.fold()
	}
	return p.anyOf(&s)
}

func (p *parser) anyOf(set *byteSet) *node {
	n := p.node(oneOf)
	n.set = set
	return n
}

func anyByte() *node {
	return &node{kind: oneOf, set: &byteSet{^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)}}
}

func notNewline() *node {
	n := anyByte()
	n.set[0] &^= 1 << '\n'
	return n
}

// atom reads one item: a node, or else a plain byte.
func (p *parser) atom() (c byte, n *node, repeatable bool) {
	at := p.pos
	if _, _, ok := p.quantifier(); ok {
		return 0, p.nothingToRepeat(at), false
	}
	if c = p.next(); p.quoting {
		return c, nil, true
	}
	switch c {
	case '.':
		if p.on(dotAll) {
			return 0, anyByte(), true
		}
		return 0, notNewline(), true
	case '^':
		return 0, p.lineAnchor(textStart, lineStart), false
	case '$':
		return 0, p.lineAnchor(lastLineEnd, lineEnd), false
	case '[':
		return 0, p.class(at), true
	case '(':
		n, repeatable = p.group(at)
		return 0, n, repeatable
	case '\\':
		c, n = p.escape(at)
		return c, n, n == nil || n.kind != anchored && n.kind != keep
	}
	return c, nil, true
}

func (p *parser) lineAnchor(plain, ofLine anchor) *node {
	if p.on(multiline) {
		plain = ofLine
	}
	n := p.node(anchored)
	n.anchor = plain
	return n
}

func (p *parser) nothingToRepeat(at int) *node {
	return p.fail(at, `%c has nothing to repeat; write \%[1]c to match it`, p.text[at])
}

// quantifier reads one if it is next. A brace that starts none is a plain byte.
func (p *parser) quantifier() (least, most int, ok bool) {
	if p.quoting {
		return 0, 0, false
	}
	at := p.pos
	switch p.next() {
	case '*':
		return 0, unbounded, true
	case '+':
		return 1, unbounded, true
	case '?':
		return 0, 1, true
	case '{':
		least, ok = p.decimal()
		most, bounded := least, true
		if p.take(",") {
			most, bounded = p.decimal()
		}
		if !ok || !p.take("}") {
			break
		}
		if max(least, most) > maxCount {
			p.fail(at, "a count in braces may be at most %d", maxCount)
		} else if !bounded {
			most = unbounded
		} else if most < least {
			p.fail(at, "the counts in %s are out of order", p.text[at:p.pos])
		}
		return least, most, true
	}
	p.pos = at
	return 0, 0, false
}

func (p *parser) greed() greed {
	p.skipIgnored()
	switch {
	case p.take("+"):
		return possessive
	case p.take("?") != p.on(ungreedy):
		return lazy
	}
	return greedy
}

// skipQuoteMark passes a \Q or \E.
func (p *parser) skipQuoteMark() bool {
	switch {
	case p.peek() != '\\':
		return false
	case p.take(`\E`):
		p.quoting = false
	case !p.quoting && p.take(`\Q`):
		p.quoting = true
	default:
		return false
	}
	return true
}

// skipIgnored passes quote marks, comments and the white space of (?x).
func (p *parser) skipIgnored() {
	for !p.done() {
		switch at, c := p.pos, p.peek(); {
		case p.skipQuoteMark():
		case p.quoting:
			return
		case c == '(' && p.take("(?#"):
			if _, ok := p.takeUntil(')'); !ok {
				p.fail(at, "this comment is missing its )")
			}
		case p.on(extended) && c == '#':
			p.takeUntil('\n')
		case p.on(extended) && isExtendedSpace(c):
			p.pos++
		default:
			return
		}
	}
}

// isExtendedSpace reports whether (?x) ignores c: white space, and Latin-1's "next line".
func isExtendedSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' || c == 0x85 }
