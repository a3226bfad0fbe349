package pcre

import (
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/parse/internal/ascii"
)

// What a search may use before it is a runaway.
const (
	maxFuel  = 10_000_000 // instructions; PCRE2's default match limit is the same number
	maxDepth = 100_000    // choices that are open at once
	maxTrail = 1 << 20    // writes that may have to be undone
	// bytesPerFuel is how much scanning costs as much as an instruction.
	bytesPerFuel = 16
)

// A machine runs instructions against one subject, and backtracks by recursion.
type machine struct {
	subject string
	from    int
	// registers start with the two ends of each group.
	registers []int
	trail     []write
	frame     *frame
	// end is where the last opAccept stood.
	end int
	// fuel is negative once the search has run away.
	fuel, depth int
}

// A write records what a register held before.
type write struct{ register, old int }

// A frame is a call in progress.
type frame struct {
	call   *instruction
	caller *frame
	// saved is where the trail holds the caller's registers.
	saved int
}

var machines = sync.Pool{New: func() any { return new(machine) }}

func newMachine(subject string, from, registers, fuel int) *machine {
	m := machines.Get().(*machine)
	m.subject, m.from, m.fuel = subject, from, fuel
	m.registers = slices.Grow(m.registers[:0], registers)[:registers]
	for i := range m.registers {
		m.registers[i] = -1
	}
	return m
}

func (m *machine) release() {
	m.subject, m.trail = "", m.trail[:0]
	machines.Put(m)
}

func (m *machine) set(register, value int) {
	if len(m.trail) >= maxTrail {
		m.fuel = -1
	}
	m.trail = append(m.trail, write{register, m.registers[register]})
	m.registers[register] = value
}

// try reports whether s leads to an opAccept. If not, it leaves the registers as they were.
func (m *machine) try(s *instruction, at int) bool {
	if m.depth++; m.depth > maxDepth {
		m.fuel = -1
	}
	mark := len(m.trail)
	ok := m.run(s, at)
	if m.depth--; !ok {
		m.undo(mark)
	}
	return ok
}

func (m *machine) undo(mark int) {
	for i := len(m.trail) - 1; i >= mark; i-- {
		m.registers[m.trail[i].register] = m.trail[i].old
	}
	m.trail = m.trail[:mark]
}

func (m *machine) run(s *instruction, at int) bool {
	for m.fuel--; m.fuel >= 0; m.fuel-- {
		ok := true
		switch s.op {
		case opAccept:
			m.end = at
			return true
		case opFail:
			return false
		case opText:
			ok, at = strings.HasPrefix(m.subject[at:], s.text), at+len(s.text)
		case opFoldedText:
			ok, at = hasPrefixFold(m.subject[at:], s.text), at+len(s.text)
		case opByte:
			ok, at = m.startsWith(s.node.set, at), at+1
		case opRun:
			return m.repeat(s, at)
		case opAnchor:
			ok = m.isAt(s.node.anchor, at)
		case opFork:
			if m.try(s.next, at) {
				return true
			}
			ok = false
		case opMark:
			m.set(s.n, at)
		case opClose:
			m.set(2*s.node.groups[0], m.registers[s.n])
			m.set(2*s.node.groups[0]+1, at)
		case opLoop:
			ok = at != m.registers[s.n]
		case opAtomic:
			ok = m.try(s.body, at)
			at = m.end
		case opTest:
			ok = m.try(s.body, at)
		case opBack:
			ok, at = at >= s.n, at-s.n
		case opBackreference:
			at, ok = m.again(s.node, at)
		case opIfCaptured:
			_, ok = m.captured(s.node.groups)
		case opIfCalled:
			ok = m.frame != nil && (s.node.groups == nil || slices.Contains(s.node.groups, m.frame.call.node.groups[0]))
		case opCall:
			return m.call(s, at)
		case opReturn:
			return m.resume(at)
		}
		switch {
		case ok:
			s = s.next
		case s.other != nil:
			s = s.other
		default:
			return false
		}
	}
	return false
}

// startsWith reports whether the byte at an offset is in set. A nil set admits even the end.
func (m *machine) startsWith(set *byteSet, at int) bool {
	return set == nil || at < len(m.subject) && set.has(m.subject[at])
}

// repeat tries each length of a run of bytes, in the order of its greed.
func (m *machine) repeat(s *instruction, at int) bool {
	n, set := s.node, s.node.subs[0].set
	least, most := at+n.min, at+min(n.max, len(m.subject)-at)
	if n.greed == lazy {
		for end := at; m.fuel >= 0; end++ {
			if (end-at)%bytesPerFuel == 0 {
				m.fuel--
			}
			if end >= least && m.startsWith(s.follow, end) && m.try(s.next, end) {
				return true
			}
			if end == most || !set.has(m.subject[end]) {
				break
			}
		}
		return false
	}
	end := at
	for end < most && set.has(m.subject[end]) {
		end++
	}
	if m.fuel -= (end - at) / bytesPerFuel; n.greed == possessive {
		least = max(least, end)
	}
	for ; end >= least && m.fuel >= 0; end-- {
		if m.startsWith(s.follow, end) && m.try(s.next, end) {
			return true
		}
	}
	return false
}

func (m *machine) isAt(a anchor, at int) bool {
	before, after := m.subject[:at], m.subject[at:]
	switch a {
	case textStart:
		return at == 0
	case textEnd:
		return after == ""
	case lastLineEnd:
		return after == "" || after == "\n"
	case lineStart:
		return at == 0 || before[at-1] == '\n' && after != ""
	case lineEnd:
		return after == "" || after[0] == '\n'
	case searchStart:
		return at == m.from
	default:
		edge := (at > 0 && ascii.IsWord(before[at-1])) != (after != "" && ascii.IsWord(after[0]))
		return edge == (a == wordEdge)
	}
}

// captured returns the text of the first of groups that has taken part.
func (m *machine) captured(groups []int) (string, bool) {
	for _, group := range groups {
		if start := m.registers[2*group]; start >= 0 {
			return m.subject[start:m.registers[2*group+1]], true
		}
	}
	return "", false
}

// again matches a backreference.
func (m *machine) again(n *node, at int) (end int, ok bool) {
	text, ok := m.captured(n.groups)
	m.fuel -= len(text) / bytesPerFuel
	rest := m.subject[at:]
	return at + len(text), ok && (strings.HasPrefix(rest, text) || n.fold && hasPrefixFold(rest, text))
}

func hasPrefixFold(s, prefix string) bool {
	if len(s) < len(prefix) {
		return false
	}
	for i := range len(prefix) {
		if lower(s[i]) != lower(prefix[i]) {
			return false
		}
	}
	return true
}

func (m *machine) call(s *instruction, at int) bool {
	f := &frame{call: s, caller: m.frame, saved: len(m.trail)}
	for register, value := range m.registers {
		m.set(register, value)
	}
	m.fuel -= len(m.registers)
	return m.within(f, s.body, at)
}

// resume ends a call. What it captured is forgotten, but not a \K.
func (m *machine) resume(at int) bool {
	f := m.frame
	for register := 1; register < len(m.registers); register++ {
		m.set(register, m.trail[f.saved+register].old)
	}
	m.fuel -= len(m.registers)
	return m.within(f.caller, f.call.next, at)
}

func (m *machine) within(f *frame, s *instruction, at int) bool {
	outer := m.frame
	m.frame = f
	ok := m.try(s, at)
	m.frame = outer
	return ok
}
