package pcre

import (
	"errors"
	"fmt"
	"slices"
)

// maxInstructions bounds a program. A counted group is written out, as in PCRE2,
// so nested counts multiply.
const maxInstructions = 200_000

// An instruction is one operation of the machine. Instructions form a graph.
type instruction struct {
	op   op
	next *instruction
	// other is what a fork tries second, and where a failed test goes.
	other *instruction
	// body is run on its own by opAtomic and opTest, and entered by opCall.
	body *instruction
	// node is the part of the pattern that it carries out.
	node *node
	text string
	// n is a register, or the distance of opBack.
	n int
	// follow, for opRun, holds every byte with which next can start.
	// It is nil when that is unknown.
	follow *byteSet
}

type op uint8

const (
	opAccept op = iota
	opFail
	opText
	opFoldedText
	opByte
	opRun // a repeated byte set
	opAnchor
	opFork
	opMark  // store the position in register n
	opClose // end a group that started at register n
	opLoop  // go round again, unless nothing was matched since register n
	opAtomic
	opTest
	opBack
	opBackreference
	opIfCaptured
	opIfCalled
	opCall
	opReturn
)

type compiler struct {
	ruler
	instructions, registers int
	// routines are the groups' bodies as calls enter them.
	routines map[int]*instruction
}

func compile(p *syntax) (*Regexp, error) {
	if p.unsupported != "" {
		return nil, fmt.Errorf("%s is valid PCRE, but is not implemented", p.unsupported)
	}
	c := compiler{ruler: ruler{groups: p.groups}, registers: 2 * len(p.groups), routines: map[int]*instruction{}}
	start := c.emit(p.groups[0], &instruction{op: opAccept})
	if c.instructions > maxInstructions {
		return nil, errors.New("it is too large once its counted groups are written out")
	}
	return &Regexp{start, len(p.groups), c.registers, findShortcuts(p, start, &c.ruler)}, nil
}

func (c *compiler) register() int {
	c.registers++
	return c.registers - 1
}

// emit returns the instructions that match n and go on to next.
func (c *compiler) emit(n *node, next *instruction) *instruction {
	if c.instructions++; c.instructions > maxInstructions {
		return next
	}
	switch n.kind {
	case sequence:
		for _, sub := range slices.Backward(n.subs) {
			next = c.emit(sub, next)
		}
		return next
	case alternatives:
		return anyOf(n.subs, func(branch *node) *instruction { return c.emit(branch, next) })
	case literal:
		if n.fold {
			return &instruction{op: opFoldedText, text: string(n.text), next: next}
		}
		return &instruction{op: opText, text: string(n.text), next: next}
	case oneOf:
		return &instruction{op: opByte, node: n, next: next}
	case anchored:
		return &instruction{op: opAnchor, node: n, next: next}
	case repeat:
		return c.repeat(n, next)
	case capture:
		start := c.register()
		return &instruction{
			op: opMark, n: start, next: c.emit(n.subs[0], &instruction{op: opClose, n: start, node: n, next: next}),
		}
	case atomic:
		return &instruction{op: opAtomic, body: c.emit(n.subs[0], &instruction{op: opAccept}), next: next}
	case lookahead, lookbehind:
		return c.test(n, next, &instruction{op: opFail})
	case conditional:
		return c.test(n.subs[0], c.emit(n.subs[1], next), c.emit(n.subs[2], next))
	case backreference:
		return &instruction{op: opBackreference, node: n, next: next}
	case call:
		return &instruction{op: opCall, node: n, body: c.routine(n.groups[0]), next: next}
	case keep:
		return &instruction{op: opMark, n: 0, next: next}
	default:
		return &instruction{op: opFail}
	}
}

// anyOf tries each branch in turn.
func anyOf(branches []*node, emit func(*node) *instruction) (first *instruction) {
	for _, branch := range slices.Backward(branches) {
		if s := emit(branch); first == nil {
			first = s
		} else {
			first = &instruction{op: opFork, next: s, other: first}
		}
	}
	return first
}

func (c *compiler) test(n *node, yes, no *instruction) *instruction {
	if n.negated {
		yes, no = no, yes
	}
	s := &instruction{op: opTest, node: n, next: yes, other: no}
	switch accept := (&instruction{op: opAccept}); n.kind {
	case ifCaptured:
		s.op = opIfCaptured
	case ifCalled:
		s.op = opIfCalled
	case lookbehind:
		s.body = anyOf(n.subs[0].branches(), func(branch *node) *instruction {
			return &instruction{op: opBack, n: c.measure(branch).most, next: c.emit(branch, accept)}
		})
	default:
		s.body = c.emit(n.subs[0], accept)
	}
	return s
}

func (c *compiler) routine(group int) *instruction {
	if c.routines[group] == nil {
		entry := new(instruction) // known before its body, which may call it
		c.routines[group] = entry
		*entry = instruction{op: opMark, n: c.register()}
		entry.next = c.emit(c.groups[group], &instruction{op: opReturn})
	}
	return c.routines[group]
}

func (c *compiler) repeat(n *node, next *instruction) *instruction {
	switch {
	case n.subs[0].kind == oneOf:
		return &instruction{op: opRun, node: n, next: next, follow: firstBytes(next)}
	case n.greed == possessive:
		return &instruction{op: opAtomic, body: c.writeOut(n, &instruction{op: opAccept}), next: next}
	}
	return c.writeOut(n, next)
}

// writeOut turns x{2,4} into xx(x(x)?)?, and x{2,} into xx+.
func (c *compiler) writeOut(n *node, exit *instruction) *instruction {
	optional := func(more *instruction) *instruction {
		if n.greed == lazy {
			return &instruction{op: opFork, next: exit, other: more}
		}
		return &instruction{op: opFork, next: more, other: exit}
	}
	body, s, required := n.subs[0], exit, n.min
	if n.max == unbounded {
		loop := &instruction{op: opLoop, n: c.register(), other: exit}
		s = &instruction{op: opMark, n: loop.n, next: c.emit(body, loop)}
		if loop.next = optional(s); required == 0 {
			return loop.next
		}
		required--
	} else {
		for i := n.min; i < n.max && c.instructions <= maxInstructions; i++ {
			s = optional(c.emit(body, s))
		}
	}
	for ; required > 0 && c.instructions <= maxInstructions; required-- {
		s = c.emit(body, s)
	}
	return s
}
