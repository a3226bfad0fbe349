package pcre

import "strings"

// shortcuts say where no match can start, so that most subjects never reach the machine.
type shortcuts struct {
	// atStart says that a match starts the subject, and prefix is how.
	atStart bool
	prefix  string
	// required occurs in every match.
	required string
	// first holds every byte with which a match can start, unless it is nil.
	first *byteSet
	// leading is the set of an opening repeat such as .* or \w+. If the pattern
	// fails at one byte of a run, it fails at the rest.
	leading *byteSet
	// fromEnd is the furthest from the subject's end that a match can start.
	fromEnd int
}

func findShortcuts(p *syntax, start *instruction, r *ruler) shortcuts {
	for start.op == opMark && len(p.references) == 0 { // where a group starts then decides nothing
		start = start.next
	}
	root := p.groups[0]
	s := shortcuts{required: requiredText(root), first: firstBytes(start), fromEnd: unbounded}
	switch {
	case start.op == opAnchor && start.node.anchor == textStart:
		if s.atStart = true; start.next.op == opText {
			s.prefix = start.next.text
		}
	case start.op == opRun && start.node.max == unbounded:
		s.leading = start.node.subs[0].set
	}
	if root.kind == sequence && len(root.subs) > 0 {
		last := root.subs[len(root.subs)-1]
		if last.kind == anchored && (last.anchor == textEnd || last.anchor == lastLineEnd) {
			s.fromEnd = r.measure(root).most + len("\n")
		}
	}
	return s
}

// requiredText returns the longest literal that n cannot match without.
func requiredText(n *node) (longest string) {
	switch {
	case n.kind == literal && !n.fold:
		return string(n.text)
	case n.kind == sequence, n.kind == capture, n.kind == atomic, n.kind == repeat && n.min > 0:
		for _, sub := range n.subs {
			if text := requiredText(sub); len(text) > len(longest) {
				longest = text
			}
		}
	}
	return longest
}

// firstBytes returns the bytes with which s can start, or nil if that is not
// cheap to tell or s may need none.
func firstBytes(s *instruction) *byteSet {
	var set byteSet
	pending := []*instruction{s}
	for effort := 0; len(pending) > 0; effort++ {
		s, pending = pending[len(pending)-1], pending[:len(pending)-1]
		if s == nil || effort > 256 {
			return nil
		}
		switch s.op {
		case opText:
			set.add(s.text[0], s.text[0])
		case opFoldedText:
			set.add(s.text[0], s.text[0])
			set.fold()
		case opByte:
			set.merge(*s.node.set)
		case opRun:
			if set.merge(*s.node.subs[0].set); s.node.min == 0 {
				pending = append(pending, s.next)
			}
		case opFork:
			pending = append(pending, s.next, s.other)
		case opMark, opClose, opAnchor:
			pending = append(pending, s.next)
		default:
			return nil
		}
	}
	return &set
}

// search returns the machine that holds the first match, for the caller to release.
func (r *Regexp) search(subject string, from int) (*machine, error) {
	m, left := r.searchWith(maxFuel, subject, from)
	if left < 0 {
		return nil, ErrRunaway
	}
	return m, nil
}

// searchWith is [Regexp.search] on so much fuel. What is left is negative if it ran away.
func (r *Regexp) searchWith(fuel int, subject string, from int) (m *machine, left int) {
	if from < 0 || from > len(subject) || !strings.HasPrefix(subject, r.prefix) {
		return nil, fuel
	}
	at, last := max(from, len(subject)-r.fromEnd), len(subject)
	if r.atStart {
		last = 0
	}
	if at > last || !strings.Contains(subject[at:], r.required) {
		return nil, fuel
	}
	m = newMachine(subject, from, r.registers, fuel)
	for ; at <= last && m.fuel >= 0; at++ {
		if !m.startsWith(r.first, at) {
			continue
		}
		if m.registers[0] = at; m.try(r.start, at) && m.fuel >= 0 {
			m.registers[1] = m.end
			return m, m.fuel
		}
		for r.leading != nil && at < last && r.leading.has(subject[at]) {
			at++
		}
	}
	defer m.release()
	return nil, m.fuel
}
