// Package pcre gives VCL its regular expressions: the dialect of PCRE2 10.42, on bytes.
//
// [Parse] validates a pattern and costs little. [Pattern.Compile] turns it into
// a backtracking matcher that counts its work, so that a runaway match ends
// at the same point on every machine. All is safe for concurrent use.
//
// # How a pattern is matched
//
// Take (ab|a)bc. The parser makes a tree of it, and the compiler turns the tree
// into a graph of instructions. It works from right to left, so that each
// instruction can be given the one that follows it:
//
//	mark ─ fork ┬ text "ab" ┬ close ─ text "bc" ─ accept
//	            └ text "a" ─┘
//
// The machine follows the graph with a position in the subject. On "abc", mark
// notes in a register that the group starts at 0, and the fork tries its first
// branch by a recursive call. "ab" matches, and close records the group as 0 to
// 2, but "bc" fails at 2. Each write to a register went on a trail, so the call
// undoes the group as it returns. The fork then takes its other branch, the
// group becomes 0 to 1, "bc" matches, and accept ends the search.
//
// All else is made of the same parts. A repeat is a fork between going round
// and going on, in the order that its greed says; a repeat of one byte set, as
// in \w+, scans the run and then gives it back byte by byte. Lookaround and
// atomic groups run their bodies as matches of their own, so nothing
// backtracks into them. Each instruction burns fuel, and a search that runs
// out ends with [ErrRunaway].
//
// A search tries each start in turn, and shortcuts rule out most of them. Here
// a subject without "bc" never reaches the machine, nor does a start at any
// byte but "a".
package pcre

import (
	"errors"
	"sync"
)

// ErrRunaway is the error of a match that backtracks too much or too deep.
var ErrRunaway = errors.New("EREGRECUR")

// A SyntaxError says why a pattern is not valid.
type SyntaxError struct {
	// Offset is the byte of the pattern at which the faulty part starts.
	Offset  int
	Message string
}

func (e *SyntaxError) Error() string { return e.Message }

// A Pattern is a valid regular expression.
type Pattern struct {
	text   string
	groups int

	once   sync.Once
	regexp *Regexp
	err    error
}

// syntax is what parsing makes of a pattern.
type syntax struct {
	text string
	// groups holds each capturing group by its number. Group 0 is the whole pattern.
	groups []*node
	// unsupported names the first construct that cannot run.
	unsupported string
	// references are the backreferences, calls and conditions.
	references []*node
}

var stocks = sync.Pool{New: func() any { return new(stock) }}

// Parse validates a pattern. Its error is a [*SyntaxError].
func Parse(text string) (*Pattern, error) {
	p := parser{syntax: syntax{text: text}, stock: stocks.Get().(*stock)}
	defer stocks.Put(p.stock)
	p.used = 0
	if p.parse(); p.failure != nil {
		return nil, p.failure
	}
	return &Pattern{text: text, groups: len(p.groups) - 1}, nil
}

// String returns the pattern as it was written.
func (p *Pattern) String() string { return p.text }

// Groups returns how many capturing groups the pattern has.
func (p *Pattern) Groups() int { return p.groups }

// Compile returns the pattern's matcher, which is built only once.
// It fails for the few valid constructs that this package cannot run.
func (p *Pattern) Compile() (*Regexp, error) {
	p.once.Do(func() {
		whole := parser{syntax: syntax{text: p.text}, stock: new(stock)}
		whole.parse()
		p.regexp, p.err = compile(&whole.syntax)
	})
	return p.regexp, p.err
}

// A Regexp matches a pattern.
type Regexp struct {
	start             *instruction
	groups, registers int
	shortcuts
}

// Matches reports whether the pattern occurs in subject.
func (r *Regexp) Matches(subject string) (bool, error) {
	m, err := r.search(subject, 0)
	if m != nil {
		m.release()
	}
	return m != nil, err
}

// Find appends to into[:0] the start and end of the first match at or after
// from, then those of each group, with -1 for one that took no part.
// It returns nil if there is no match.
func (r *Regexp) Find(subject string, from int, into []int) ([]int, error) {
	m, err := r.search(subject, from)
	if m == nil {
		return nil, err
	}
	defer m.release()
	return append(into[:0], m.registers[:2*r.groups]...), nil
}
