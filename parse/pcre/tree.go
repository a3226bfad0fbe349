package pcre

// A node is a part of a parsed pattern. Options such as (?i) are already applied.
type node struct {
	kind kind
	// at is the offset of a reference or lookbehind, which are checked last.
	at   int
	subs []*node

	text     []byte   // literal; in lower case if fold
	fold     bool     // literal, backreference
	set      *byteSet // oneOf
	anchor   anchor   // anchored
	min, max int      // repeat
	greed    greed    // repeat
	negated  bool     // lookahead, lookbehind
	name     string   // a reference by name
	groups   []int    // capture, and references: several when groups share a name
}

type kind uint8

const (
	sequence kind = iota
	alternatives
	literal
	oneOf
	anchored
	repeat
	capture
	atomic
	lookahead
	lookbehind
	backreference
	call
	keep        // \K
	conditional // subs are the test, and the branches for yes and no
	ifCaptured
	ifCalled // into any group, if it names none
	never
)

type greed uint8

const (
	greedy greed = iota
	lazy
	possessive
)

type anchor uint8

const (
	textStart anchor = iota
	textEnd
	lastLineEnd // the end, or before a final newline
	lineStart
	lineEnd
	wordEdge
	notWordEdge
	searchStart
)

// unbounded is the max of a repeat, or the width of a node, that has no limit.
const unbounded = 1 << 30

func wrap(k kind, subs ...*node) *node { return &node{kind: k, subs: subs} }

// A stock supplies the commonest nodes, and can take them all back. Most
// patterns of a service are only ever validated, and need no tree of their own.
type stock struct {
	nodes []*node
	used  int
}

func (s *stock) node(k kind, subs ...*node) *node {
	if s.used == len(s.nodes) {
		s.nodes = append(s.nodes, new(node))
	}
	n := s.nodes[s.used]
	s.used++
	*n = node{kind: k, subs: append(n.subs[:0], subs...), text: n.text[:0]}
	return n
}

// branches returns the alternatives of n, which may be only itself.
func (n *node) branches() []*node {
	if n.kind == alternatives {
		return n.subs
	}
	return []*node{n}
}

// A width is the least and the most bytes that a node can match.
type width struct{ least, most int }

// A ruler measures nodes, and remembers each group so that references stay cheap.
type ruler struct {
	groups []*node
	known  map[int]width
}

func (r *ruler) measure(n *node) width {
	switch n.kind {
	case literal:
		return width{len(n.text), len(n.text)}
	case oneOf:
		return width{1, 1}
	case sequence, capture, atomic:
		var sum width
		for _, sub := range n.subs {
			w := r.measure(sub)
			sum = width{min(sum.least+w.least, unbounded-1), min(sum.most+w.most, unbounded)}
		}
		return sum
	case alternatives:
		return r.either(n.subs)
	case conditional:
		return r.either(n.subs[1:])
	case repeat:
		w := r.measure(n.subs[0])
		return width{
			int(min(int64(w.least)*int64(n.min), unbounded-1)), int(min(int64(w.most)*int64(n.max), unbounded)),
		}
	case backreference, call:
		if len(n.groups) > 1 {
			return width{0, unbounded}
		}
		return r.group(n.groups[0])
	default:
		return width{}
	}
}

func (r *ruler) either(branches []*node) width {
	all := width{unbounded, 0}
	for _, branch := range branches {
		w := r.measure(branch)
		all = width{min(all.least, w.least), max(all.most, w.most)}
	}
	return all
}

func (r *ruler) group(number int) width {
	if _, ok := r.known[number]; !ok {
		if r.known == nil {
			r.known = map[int]width{}
		}
		r.known[number] = width{0, unbounded} // should it refer to itself
		r.known[number] = r.measure(r.groups[number])
	}
	return r.known[number]
}
