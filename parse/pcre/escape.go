package pcre

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/vcl/vcl/parse/internal/ascii"
)

// escape reads what follows a backslash outside a class: a node, or else a plain byte.
func (p *parser) escape(at int) (byte, *node) {
	c := p.next()
	if i := strings.IndexByte("AzZbBG", c); i >= 0 {
		return 0, &node{
			kind: anchored, anchor: [...]anchor{textStart, textEnd, lastLineEnd, wordEdge, notWordEdge, searchStart}[i],
		}
	}
	switch c {
	case 'K':
		if p.lookarounds > 0 {
			return 0, p.fail(at, `\K is not allowed in a lookahead or lookbehind`)
		}
		return 0, &node{kind: keep}
	case 'C':
		return 0, anyByte()
	case 'N':
		after := p.pos
		if _, _, counted := p.quantifier(); !counted && p.peek() == '{' {
			return 0, p.fail(at, `\N{name} is not part of PCRE`)
		}
		p.pos = after
		return 0, notNewline()
	case 'R':
		vertical := p.oneOf(spans(namedSpans(`\v`)))
		return 0, wrap(atomic, wrap(alternatives, &node{kind: literal, text: []byte("\r\n")}, vertical))
	case 'X':
		return 0, p.cannotRun(at)
	case 'g', 'k':
		return 0, p.escapedReference(at, c)
	}
	if p.pos = at + 1; '1' <= c && c <= '9' {
		// The digits are octal, unless they can only be a group's number or that group exists.
		n, _ := p.decimal()
		cannotBeOctal := c >= '8' && p.pos-at < 10
		if n < 10 || cannotBeOctal || n <= p.lastGroup {
			return 0, p.refer(backreference, at, n, "")
		}
		p.pos = at + 1
	}
	c, set := p.escapedBytes(at)
	if set != nil {
		return 0, p.anyOf(set)
	}
	return c, nil
}

// escapedBytes reads the escapes that mean the same in a class: a set, or else one byte.
func (p *parser) escapedBytes(at int) (byte, *byteSet) {
	if p.done() {
		p.fail(at, `the pattern ends in a backslash; write \\ to match one`)
		return 0, nil
	}
	c := p.next()
	if !ascii.IsLetter(c) && (c < '0' || c > '7') {
		return c, nil
	}
	if ends := namedSpans(p.text[at:p.pos]); ends != "" {
		set := spans(ends)
		if c != lower(c) {
			set.invert()
		}
		return 0, &set
	}
	if i := strings.IndexByte("abefnrt", c); i >= 0 {
		return "\a\b\x1B\f\n\r\t"[i], nil
	}
	switch {
	case c == 'p' || c == 'P':
		return 0, p.property(at, c == 'P')
	case c == 'c':
		if c = p.next(); c < ' ' || c > '~' {
			p.fail(at, `\c needs a printable ASCII character after it`)
		}
		return byte(unicode.ToUpper(rune(c))) ^ 0x40, nil
	case c == 'x' && p.take("{"):
		return p.bracedCode(at, 16), nil
	case c == 'o' && p.take("{"):
		return p.bracedCode(at, 8), nil
	case c == 'x':
		return p.code(at, "0"+p.takeUpTo(2, "0123456789abcdefABCDEF"), 16), nil
	case ascii.IsDigit(c):
		p.pos--
		return p.code(at, p.takeUpTo(3, "01234567"), 8), nil
	}
	p.fail(at, `\%c is not an escape here; write %[1]c for the letter`, c)
	return 0, nil
}

func (p *parser) takeUpTo(n int, digits string) string {
	end := p.pos + n
	return p.takeWhile(func(c byte) bool { return p.pos < end && strings.IndexByte(digits, c) >= 0 })
}

func (p *parser) bracedCode(at, base int) byte {
	digits, ok := p.takeUntil('}')
	if !ok {
		p.fail(at, "this escape is missing its }")
	}
	return p.code(at, digits, base)
}

func (p *parser) code(at int, digits string, base int) byte {
	n, err := strconv.ParseUint(digits, base, 21)
	if err != nil || n > 0xFF && !p.wide {
		p.fail(at, "%s is not a byte; write a wider character as its UTF-8 bytes", p.text[at:p.pos])
	}
	return byte(n)
}

// otherProperties starts the names of the properties that PCRE2 has and Go lacks.
const otherProperties = "bidi case changes default emoji extended graph id lower math upper xid xuc sc= sc: scx script"

func (p *parser) property(at int, negated bool) *byteSet {
	name, closed := "", true
	if p.take("{") {
		negated = negated != p.take("^")
		name, closed = p.takeUntil('}')
	} else {
		name = string(rune(p.next()))
	}
	set, known := property(name)
	for prefix := range strings.FieldsSeq(otherProperties) {
		if !known && strings.HasPrefix(strings.ToLower(name), prefix) {
			known = true
			p.cannotRun(at)
		}
	}
	if !closed || !known {
		p.fail(at, "%s is not a Unicode property", p.text[at:p.pos])
	}
	if negated {
		set.invert()
	}
	return &set
}
