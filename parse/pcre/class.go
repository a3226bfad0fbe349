package pcre

import "strings"

// class reads what follows an opening bracket.
func (p *parser) class(at int) *node {
	if behind := p.take("[:>:]]"); behind || p.take("[:<:]]") {
		side := wrap(lookahead, p.oneOf(spans(namedSpans("word"))))
		if behind {
			side.kind = lookbehind
		}
		return wrap(sequence, &node{kind: anchored, anchor: wordEdge}, side)
	}
	if name, ok := posixName(p.text[at:]); ok {
		return p.fail(at, "a POSIX class works only inside a class: write [[:%s:]]", name)
	}
	var set byteSet
	p.skipInClass()
	negated := !p.quoting && p.take("^")
	for first := true; ; first = false {
		if p.skipInClass(); p.done() {
			return p.fail(at, `this class is missing its ]; write \[ to match a bracket`)
		}
		if !first && !p.quoting && p.take("]") {
			break
		}
		set.merge(p.classRange())
	}
	if negated {
		set.invert()
	}
	return p.anyOf(&set)
}

func (p *parser) skipInClass() {
	for p.skipQuoteMark() || p.skipBlankInClass() {
		continue
	}
}

// skipBlankInClass passes a space or a tab, if (?xx) makes those mean nothing.
func (p *parser) skipBlankInClass() bool {
	return !p.quoting && p.on(extendedMore) && (p.take(" ") || p.take("\t"))
}

// classRange reads one member of a class, or a range between two.
func (p *parser) classRange() (set byteSet) {
	at := p.pos
	low, named := p.classMember()
	if named != nil {
		if rest := p.rest(); len(rest) > 1 && rest[0] == '-' && rest[1] != ']' {
			p.fail(at, `%s cannot start a range; write \- to match a hyphen`, p.text[at:p.pos])
		}
		return *named
	}
	high := low
	if p.skipInClass(); !p.quoting && p.take("-") {
		if p.skipInClass(); p.done() || !p.quoting && p.peek() == ']' {
			set.add('-', '-')
		} else if high, named = p.classMember(); named != nil {
			p.fail(at, `the range %s ends in a class; write \- to match a hyphen`, p.text[at:p.pos])
		} else if high < low && !p.wide {
			p.fail(at, `the range %s is out of order; write \- to match a hyphen`, p.text[at:p.pos])
		}
	}
	if set.add(low, high); p.on(caseless) {
		set.fold()
	}
	return set
}

// classMember reads a set, or else one byte.
func (p *parser) classMember() (byte, *byteSet) {
	at := p.pos
	c := p.next()
	if p.quoting {
		return c, nil
	}
	if c == '\\' {
		if p.take("g") { // no reference here, and PCRE2 lets it pass
			return 'g', nil
		}
		return p.escapedBytes(at)
	}
	name, ok := posixName(p.text[at:])
	if !ok {
		return c, nil
	}
	p.pos = at + len("[::]") + len(name)
	name, negated := strings.CutPrefix(name, "^")
	ends := namedSpans(name)
	if ends == "" || name[0] == '\\' || p.text[at+1] != ':' {
		p.fail(at, "%s is not a POSIX class that PCRE knows", p.text[at:p.pos])
	}
	set := p.oneOf(spans(ends)).set
	if negated {
		set.invert()
	}
	return 0, set
}

// posixName returns the name in the [:name:], [.name.] or [=name=] that opens s.
func posixName(s string) (string, bool) {
	if len(s) < 2 || s[0] != '[' || strings.IndexByte(":.=", s[1]) < 0 {
		return "", false
	}
	for i := 2; i+1 < len(s); i++ {
		switch {
		case s[i] == '\\' && (s[i+1] == ']' || s[i+1] == '\\'):
			i++
		case s[i] == '[' && s[i+1] == s[1], s[i] == ']':
			return "", false
		case s[i] == s[1] && s[i+1] == ']':
			return s[2:i], true
		}
	}
	return "", false
}
