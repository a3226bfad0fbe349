// Package pattern shows how a pattern is written.
//
// The matcher's tree says what a pattern does, and has forgotten how it was
// spelled: `\.`, `[.]` and `\x2E` are one node there. To tell what an author
// meant, a rule needs the spelling. [Spelling.Scan] cuts a valid pattern into
// pieces, and [Spelling.Readings] multiplies out its alternatives:
//
//	^/(css|js)/.*   is   ^/css/.*   or   ^/js/.*
//
// What is not understood becomes a piece of kind [Other], of which no rule can
// say anything. A Spelling reuses its memory, so scanning allocates nothing.
package pattern

import (
	"iter"
	"slices"
	"strings"
)

// A Kind is what a piece matches.
type Kind uint8

// The kinds of piece.
const (
	Char  Kind = iota // one byte, bare or escaped
	Dot               // .
	Class             // [a-z], \d
	Start             // ^
	End               // $
	Open              // the start of a group
	Bar               // |
	Close             // the end of a group
	Other             // in a reading, also a group that repeats or looks around
)

// A Piece is the least part of a pattern.
type Piece struct {
	Kind Kind
	// Byte is what a Char matches.
	Byte byte
	// Text is the piece as it is written, and Repeat its quantifier, such as "*" or "{2,}?".
	Text, Repeat string
	// At is the offset of Text.
	At int

	// For an Open or a Bar, next is the index of the Bar or Close that ends its
	// alternative, and last that of the group's Close.
	next, last  int
	looksAround bool
}

// Is reports whether the piece matches c, once.
func (p Piece) Is(c byte) bool { return p.Kind == Char && p.Byte == c && p.Repeat == "" }

// IsAlphanumeric reports whether the piece is a letter or a digit, however often.
func (p Piece) IsAlphanumeric() bool { return p.Kind == Char && isAlphanumeric(p.Byte) }

// IsWildcard is true of ".*" and ".+".
func (p Piece) IsWildcard() bool {
	return p.Kind == Dot && p.Repeat != "" && (p.Repeat[0] == '*' || p.Repeat[0] == '+')
}

// A Spelling is the pieces of the pattern that was last scanned.
type Spelling struct {
	Text string
	// Pieces starts with an Open and ends with a Close, which have no text.
	Pieces []Piece
	// Folds says that some part of the pattern ignores case.
	Folds bool

	open    []int // the Open or latest Bar of each group under way
	reading []Piece
	left    int // how many more readings may be made
}

// Scan takes a valid pattern apart. It returns false for one with syntax that
// changes what its characters mean, such as (?x) or \Q.
func (p *Spelling) Scan(text string) bool {
	p.Text, p.Folds = text, false
	p.Pieces = slices.Grow(p.Pieces[:0], len(text)+2) // at most a piece for each byte, and the two ends
	p.Pieces, p.open = append(p.Pieces, Piece{Kind: Open}), append(p.open[:0], 0)
	for at := 0; at < len(text); {
		if isPlain(text[at]) && at+1 < len(text) && isPlain(text[at+1]) { // most of any pattern
			p.Pieces = append(p.Pieces, Piece{Kind: Char, Byte: text[at], Text: text[at : at+1], At: at})
			at++
			continue
		}
		piece, ok := p.piece(text[at:])
		if !ok || piece.Kind == Close && len(p.open) == 1 {
			return false
		}
		piece.At = at
		if at += len(piece.Text); piece.Kind == Open && strings.HasSuffix(piece.Text, ")") {
			continue // options, such as (?i)
		}
		if piece.Kind != Open && piece.Kind != Bar {
			piece.Repeat = quantifier(text[at:])
			at += len(piece.Repeat)
		}
		p.add(piece)
	}
	p.add(Piece{Kind: Close, At: len(text)})
	// Each alternative learns from the one after it where its group ends.
	for i := len(p.Pieces) - 1; i >= 0; i-- {
		if piece := &p.Pieces[i]; piece.Kind == Close {
			piece.last = i
		} else if piece.Kind == Open || piece.Kind == Bar {
			piece.last = p.Pieces[piece.next].last
		}
	}
	return len(p.open) == 0
}

func (p *Spelling) add(piece Piece) {
	index, top := len(p.Pieces), len(p.open)-1
	switch piece.Kind {
	case Open:
		p.open = append(p.open, index)
	case Bar:
		p.Pieces[p.open[top]].next, p.open[top] = index, index
	case Close:
		p.Pieces[p.open[top]].next, p.open = index, p.open[:top]
	}
	p.Pieces = append(p.Pieces, piece)
}

// piece reads the piece that opens s.
func (p *Spelling) piece(s string) (piece Piece, ok bool) {
	piece = Piece{Kind: Char, Byte: s[0], Text: s[:1]}
	switch s[0] {
	case '.':
		piece.Kind = Dot
	case '^':
		piece.Kind = Start
	case '$':
		piece.Kind = End
	case '|':
		piece.Kind = Bar
	case ')':
		piece.Kind = Close
	case '(':
		return p.group(s)
	case '[':
		return class(s)
	case '\\':
		return escape(s)
	}
	return piece, true
}

func (p *Spelling) group(s string) (Piece, bool) {
	rest, special := strings.CutPrefix(s, "(?")
	if !special {
		return Piece{Kind: Open, Text: "("}, !strings.HasPrefix(s, "(*")
	}
	for _, look := range [...]string{"=", "!", "<=", "<!"} {
		if strings.HasPrefix(rest, look) {
			return Piece{Kind: Open, Text: s[:2+len(look)], looksAround: true}, true
		}
	}
	if strings.HasPrefix(rest, ">") || strings.HasPrefix(rest, "<") || strings.HasPrefix(rest, "P<") {
		return Piece{Kind: Open, Text: s[:strings.IndexByte(s, '>')+1]}, strings.Contains(s, ">")
	}
	after := strings.TrimLeft(rest, "isU-")
	if after == "" || after[0] != ':' && after[0] != ')' {
		return Piece{}, false
	}
	text := s[:len(s)-len(after)+1]
	p.Folds = p.Folds || strings.Contains(text, "i")
	return Piece{Kind: Open, Text: text}, true
}

func class(s string) (Piece, bool) {
	at := 1
	if strings.HasPrefix(s[at:], "^") {
		at++
	}
	for first := at; at < len(s); at++ {
		switch rest := s[at:]; {
		case strings.HasPrefix(rest, `\Q`), strings.HasPrefix(rest, `\E`), strings.HasPrefix(rest, `\c`):
			// Each can make a "]" part of the class.
			return Piece{}, false
		case rest[0] == '\\':
			at++
		case opensPOSIXClass(rest):
			at += strings.Index(rest, ":]") + 1
		case rest[0] == ']' && at == 2 && first == 1:
			return Piece{Kind: Char, Byte: s[1], Text: s[:3]}, true // as in [.]
		case rest[0] == ']' && at > first:
			return Piece{Kind: Class, Text: s[:at+1]}, true
		}
	}
	return Piece{}, false
}

// opensPOSIXClass is true of "[:alpha:]", but not of "[:]" or "[:]a:]", whose first "]" ends the class around them.
func opensPOSIXClass(s string) bool {
	name, ok := strings.CutPrefix(s, "[:")
	return ok && strings.HasPrefix(strings.TrimLeft(name, "^<>abcdefghijklmnopqrstuvwxyz"), ":]")
}

func escape(s string) (Piece, bool) {
	if len(s) < 2 {
		return Piece{}, false
	}
	piece := Piece{Kind: Other, Text: s[:2]}
	switch c := s[1]; {
	case !isAlphanumeric(c):
		piece.Kind, piece.Byte = Char, c
	case strings.IndexByte("dDwWsShH", c) >= 0:
		piece.Kind = Class
	case c == 'A':
		piece.Kind = Start
	case c == 'z' || c == 'Z':
		piece.Kind = End
	case strings.IndexByte("bBKnrt", c) < 0:
		return Piece{}, false // it takes arguments
	}
	return piece, true
}

// quantifier returns the quantifier that opens s, or "".
func quantifier(s string) string {
	n := 0
	switch {
	case s == "":
	case s[0] == '*' || s[0] == '+' || s[0] == '?':
		n = 1
	case s[0] == '{' && len(s) > 1 && '0' <= s[1] && s[1] <= '9':
		if after := strings.TrimLeft(s[1:], "0123456789,"); strings.HasPrefix(after, "}") {
			n = len(s) - len(after) + 1
		}
	}
	if n > 0 && n < len(s) && (s[n] == '?' || s[n] == '+') {
		n++
	}
	return s[:n]
}

func isAlphanumeric(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' }

// isPlain is true of the commonest bytes that match themselves and repeat nothing.
func isPlain(c byte) bool { return isAlphanumeric(c) || c == '/' }

// An Alternative is what stands between two bars, or a bar and an end of its group.
type Alternative struct {
	Pieces []Piece
	Text   string

	first int
}

// Alternatives yields those of the group that the piece at an index opens. The
// whole pattern is group 0.
func (p *Spelling) Alternatives(open int) iter.Seq[Alternative] {
	return func(yield func(Alternative) bool) {
		for i := open; p.Pieces[i].Kind != Close; i = p.Pieces[i].next {
			before, after := p.Pieces[i], p.Pieces[p.Pieces[i].next]
			if !yield(Alternative{p.Pieces[i+1 : before.next], p.Text[before.At+len(before.Text) : after.At], i + 1}) {
				return
			}
		}
	}
}

// maxReadings bounds the work on a pattern with many groups.
const maxReadings = 512

// Readings calls visit with each way through one alternative of the whole
// pattern. A reading has no Open, Bar or Close, and lasts only for that call.
// It reports whether all were visited: there may be too many.
func (p *Spelling) Readings(a Alternative, visit func([]Piece)) bool {
	p.reading, p.left = p.reading[:0], maxReadings
	return p.read(a.first, visit)
}

func (p *Spelling) read(i int, visit func([]Piece)) bool {
	for ; i < len(p.Pieces); i++ {
		switch piece := p.Pieces[i]; piece.Kind {
		case Close:
		case Bar:
			i = piece.last
		case Open:
			if end := p.Pieces[piece.last]; piece.looksAround || end.Repeat != "" {
				whole := Piece{Kind: Other, Text: p.Text[piece.At : end.At+1], Repeat: end.Repeat, At: piece.At}
				p.reading, i = append(p.reading, whole), piece.last
				continue
			}
			for mark := len(p.reading); p.Pieces[i].Kind != Close; i = p.Pieces[i].next {
				if p.reading = p.reading[:mark]; !p.read(i+1, visit) {
					return false
				}
			}
			return true
		default:
			p.reading = append(p.reading, piece)
		}
	}
	if p.left--; p.left < 0 {
		return false
	}
	visit(p.reading)
	return true
}

// A Run is bytes that a reading must match one after another.
type Run struct {
	Text string
	// AtStart and AtEnd say that an anchor stands right before it, or right after.
	AtStart, AtEnd bool
}

// Runs yields the longest runs of a reading.
func Runs(reading []Piece) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		var buffer [64]byte
		text := buffer[:0]
		for i := 0; i <= len(reading); i++ {
			if i < len(reading) && reading[i].Kind == Char && reading[i].Repeat == "" {
				text = append(text, reading[i].Byte)
				continue
			}
			before := i - len(text) - 1
			if len(text) > 0 &&
				!yield(Run{string(text), before >= 0 && reading[before].Kind == Start, i < len(reading) &&
					reading[i].Kind == End}) {
				return
			}
			text = text[:0]
		}
	}
}
