package pcre

import (
	"errors"
	"fmt"
	"slices"
)

// maxSteps bounds a program. A counted group is written out, as in PCRE2,
// so nested counts multiply.
const maxSteps = 200_000

// A step is an instruction of the machine. The steps form a graph.
type step struct {
	op   op
	next *step
	// other is what a fork tries second, and where a failed test goes.
	other *step
	// body is run on its own by opAtomic and opTest, and entered by opCall.
	body *step
	// node is the part of the pattern that the step carries out.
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
	steps, registers int
	// routines are the groups' bodies as calls enter them.
	routines map[int]*step
}

func compile(p *syntax) (*Regexp, error) {
	if p.unsupported != "" {
		return nil, fmt.Errorf("%s is valid PCRE, but is not implemented", p.unsupported)
	}
	c := compiler{ruler: ruler{groups: p.groups}, registers: 2 * len(p.groups), routines: map[int]*step{}}
	start := c.emit(p.groups[0], &step{op: opAccept})
	if c.steps > maxSteps {
		return nil, errors.New("it is too large once its counted groups are written out")
	}
	return &Regexp{start, len(p.groups), c.registers, findShortcuts(p, start, &c.ruler)}, nil
}

func (c *compiler) register() int {
	c.registers++
	return c.registers - 1
}

// emit returns the steps that match n and go on to next.
func (c *compiler) emit(n *node, next *step) *step {
	if c.steps++; c.steps > maxSteps {
		return next
	}
	switch n.kind {
	case sequence:
		for _, sub := range slices.Backward(n.subs) {
			next = c.emit(sub, next)
		}
		return next
	case alternatives:
		return anyOf(n.subs, func(branch *node) *step { return c.emit(branch, next) })
	case literal:
		if n.fold {
			return &step{op: opFoldedText, text: string(n.text), next: next}
		}
		return &step{op: opText, text: string(n.text), next: next}
	case oneOf:
		return &step{op: opByte, node: n, next: next}
	case anchored:
		return &step{op: opAnchor, node: n, next: next}
	case repeat:
		return c.repeat(n, next)
	case capture:
		start := c.register()
		return &step{op: opMark, n: start, next: c.emit(n.subs[0], &step{op: opClose, n: start, node: n, next: next})}
	case atomic:
		return &step{op: opAtomic, body: c.emit(n.subs[0], &step{op: opAccept}), next: next}
	case lookahead, lookbehind:
		return c.test(n, next, &step{op: opFail})
	case conditional:
		return c.test(n.subs[0], c.emit(n.subs[1], next), c.emit(n.subs[2], next))
	case backreference:
		return &step{op: opBackreference, node: n, next: next}
	case call:
		return &step{op: opCall, node: n, body: c.routine(n.groups[0]), next: next}
	case keep:
		return &step{op: opMark, n: 0, next: next}
	default:
		return &step{op: opFail}
	}
}

// anyOf tries each branch in turn.
func anyOf(branches []*node, emit func(*node) *step) (first *step) {
	for _, branch := range slices.Backward(branches) {
		if s := emit(branch); first == nil {
			first = s
		} else {
			first = &step{op: opFork, next: s, other: first}
		}
	}
	return first
}

func (c *compiler) test(n *node, yes, no *step) *step {
	if n.negated {
		yes, no = no, yes
	}
	s := &step{op: opTest, node: n, next: yes, other: no}
	switch accept := (&step{op: opAccept}); n.kind {
	case ifCaptured:
		s.op = opIfCaptured
	case ifCalled:
		s.op = opIfCalled
	case lookbehind:
		s.body = anyOf(n.subs[0].branches(), func(branch *node) *step {
			return &step{op: opBack, n: c.measure(branch).most, next: c.emit(branch, accept)}
		})
	default:
		s.body = c.emit(n.subs[0], accept)
	}
	return s
}

func (c *compiler) routine(group int) *step {
	if c.routines[group] == nil {
		entry := new(step) // known before its body, which may call it
		c.routines[group] = entry
		*entry = step{op: opMark, n: c.register()}
		entry.next = c.emit(c.groups[group], &step{op: opReturn})
	}
	return c.routines[group]
}

func (c *compiler) repeat(n *node, next *step) *step {
	switch {
	case n.subs[0].kind == oneOf:
		return &step{op: opRun, node: n, next: next, follow: firstBytes(next)}
	case n.greed == possessive:
		return &step{op: opAtomic, body: c.writeOut(n, &step{op: opAccept}), next: next}
	}
	return c.writeOut(n, next)
}

// writeOut turns x{2,4} into xx(x(x)?)?, and x{2,} into xx+.
func (c *compiler) writeOut(n *node, exit *step) *step {
	optional := func(more *step) *step {
		if n.greed == lazy {
			return &step{op: opFork, next: exit, other: more}
		}
		return &step{op: opFork, next: more, other: exit}
	}
	body, s, required := n.subs[0], exit, n.min
	if n.max == unbounded {
		loop := &step{op: opLoop, n: c.register(), other: exit}
		s = &step{op: opMark, n: loop.n, next: c.emit(body, loop)}
		if loop.next = optional(s); required == 0 {
			return loop.next
		}
		required--
	} else {
		for i := n.min; i < n.max && c.steps <= maxSteps; i++ {
			s = optional(c.emit(body, s))
		}
	}
	for ; required > 0 && c.steps <= maxSteps; required-- {
		s = c.emit(body, s)
	}
	return s
}
