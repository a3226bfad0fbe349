package format

import (
	"strings"
	"unicode/utf8"
)

// A line is what would be one line of output if there were room: a simple
// statement, an entry, or the heading of a block.
//
// It is a row of items, each of which says when a line break goes before it.
// The items of a condition, a call or a concatenation form a group. Groups
// nest, and an outer one breaks first.
type line struct {
	items  []item
	groups []group // in the order in which they open; the first is the whole line
	open   int     // the innermost group that is not closed yet
}

// An item is a token or a comment.
type item struct {
	text    string
	comment *comment // or nil
	plain   bool     // its text is one line of ASCII, as most is
	space   bool     // before it, unless it starts a line
	wrap    wrap
	outdent bool // it starts a line at its group's own level, as ")" does
	group   int
	reach   int // for wrapIfFull: the items before this index should share a line with it
}

// A wrap says when an item starts a line.
type wrap uint8

const (
	wrapNever      wrap = iota
	wrapSuppressed      // never, but what comes before need not leave room for it
	wrapWithGroup       // when its group is broken
	wrapIfFull
	wrapAlways
)

type group struct {
	parent   int
	from, to int // indexes of items
	broken   bool
	level    int // of the line on which it starts
}

func (l *line) reset() {
	l.items, l.groups, l.open = l.items[:0], append(l.groups[:0], group{}), 0
}

func (l *line) add(it item) {
	if it.group = l.open; it.wrap == wrapAlways {
		l.breakOpenGroups()
	}
	l.items = append(l.items, it)
}

// openGroup starts a group with the last item.
func (l *line) openGroup() {
	l.groups = append(l.groups, group{parent: l.open, from: len(l.items) - 1})
	l.open = len(l.groups) - 1
}

func (l *line) closeGroup() {
	g := &l.groups[l.open]
	g.to, l.open = len(l.items), g.parent
}

func (l *line) breakOpenGroups() {
	for g := &l.groups[l.open]; !g.broken; g = &l.groups[g.parent] {
		g.broken = true
	}
}

// layOut writes the items from the page's present column on, and forgets them.
func (l *line) layOut(p *page, level int) {
	l.groups[0].level = level
	nextGroup := 1
	for i := range l.items {
		it := &l.items[i]
		g := &l.groups[it.group]
		overflows := it.wrap == wrapIfFull && !l.fits(p, i, it.reach, p.column+it.gap())
		switch wraps := overflows || l.mustWrap(it); {
		case wraps && it.outdent:
			p.startLine(g.level)
		case wraps:
			p.startLine(g.level + 1)
		case it.space:
			p.space()
		}
		for ; nextGroup < len(l.groups) && l.groups[nextGroup].from == i; nextGroup++ {
			g := &l.groups[nextGroup]
			g.level = p.level
			g.broken = g.broken || !l.fits(p, i, g.to, p.column)
		}
		switch {
		case it.plain:
			p.writePlain(it.text)
		case it.comment != nil:
			p.writeComment(*it.comment)
		default:
			p.write(it.text)
		}
	}
	l.reset()
}

// mustWrap reports whether an item starts a line, however much room is left.
func (l *line) mustWrap(it *item) bool {
	return it.wrap == wrapAlways || it.wrap == wrapWithGroup && l.groups[it.group].broken
}

func (it *item) gap() int {
	if it.space {
		return 1
	}
	return 0
}

// fits reports whether items[from:to], and what cannot be parted from their end,
// stay within the width if they start at column. It looks no further than a
// line break that is already certain.
func (l *line) fits(p *page, from, to, column int) bool {
	for i := from; i < len(l.items); i++ {
		it := &l.items[i]
		if i > from {
			canBeParted := i >= to && it.wrap != wrapNever
			if canBeParted || l.mustWrap(it) {
				break
			}
			column += it.gap()
		}
		if it.comment != nil && (it.comment.isLine() || it.comment.spansLines()) {
			break
		}
		width, more := len(it.text), false
		if !it.plain {
			var first string
			first, _, more = strings.Cut(it.text, "\n")
			width = utf8.RuneCountInString(first)
		}
		if column += width; column > p.width {
			return false
		}
		if more {
			column = utf8.RuneCountInString(lastLine(it.text))
		}
	}
	return true
}
