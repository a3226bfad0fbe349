package pcre

import (
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/internal/ascii"
)

// refer makes a reference to a group, which may come later in the pattern.
func (p *parser) refer(k kind, at, number int, name string) *node {
	n := &node{kind: k, at: at, groups: []int{number}, name: name, fold: p.on(caseless)}
	p.references = append(p.references, n)
	return n
}

// resolve finds the groups of a reference, once all are known.
func (p *parser) resolve(n *node) {
	if groups, ok := p.names[n.name]; ok {
		if n.groups = groups; n.kind == call {
			n.groups = groups[:1]
		}
		return
	}
	if n.name != "" {
		digits, recursion := strings.CutPrefix(n.name, "R")
		number, err := strconv.Atoi("0" + digits)
		if n.kind != ifCaptured || !recursion || err != nil {
			p.fail(n.at, "no group is named %s", n.name)
		}
		n.kind, n.groups[0] = ifCalled, number
	}
	mayMeanWholePattern := n.kind == call || n.kind == ifCalled
	if number := n.groups[0]; number >= len(p.groups) || number == 0 && !mayMeanWholePattern {
		p.fail(n.at, "the pattern has no group %d", number)
	} else if number == 0 && n.kind == ifCalled {
		n.groups = nil
	}
}

// groupNumber reads one if it is next. With a sign it counts from here.
func (p *parser) groupNumber(at int) (int, bool) {
	start := p.pos
	back := p.take("-")
	ahead := !back && p.take("+")
	n, ok := p.decimal()
	switch {
	case !ok:
		p.pos = start
	case (back || ahead) && n == 0, back && n > p.lastGroup:
		p.fail(at, "there is no group at %s from here", p.text[start:p.pos])
	case back:
		n = p.lastGroup + 1 - n
	case ahead:
		n += p.lastGroup
	}
	return n, ok
}

func (p *parser) name(at int, end byte) string {
	name := p.takeWhile(ascii.IsWord)
	if name == "" || ascii.IsDigit(name[0]) || len(name) > maxName {
		p.fail(at,
			"a group's name is 1 to %d letters, digits and underscores, and does not start with a digit", maxName)
	}
	p.expect(at, end)
	return name
}

// escapedReference reads what follows \g or \k.
func (p *parser) escapedReference(at int, letter byte) *node {
	k, end := backreference, byte(0)
	if i := strings.IndexByte("{<'", p.peek()); i >= 0 {
		p.pos++
		if end = "}>'"[i]; letter == 'g' && end != '}' {
			k = call
		}
	}
	if letter == 'g' {
		if number, ok := p.groupNumber(at); ok {
			if end != 0 {
				p.expect(at, end)
			}
			return p.refer(k, at, number, "")
		}
	}
	if end == 0 {
		return p.fail(at, `\%c needs a group after it, as in \%[1]c{name}`, letter)
	}
	return p.refer(k, at, 0, p.name(at, end))
}
