package pcre

import (
	"strings"
	"unicode"
)

// A byteSet has a bit for each byte.
type byteSet [4]uint64

// spans returns the set of the ranges whose ends are each two bytes of ends.
func spans(ends string) (s byteSet) {
	for i := 0; i < len(ends); i += 2 {
		s.add(ends[i], ends[i+1])
	}
	return s
}

func (s *byteSet) has(c byte) bool { return s[c>>6]>>(c&63)&1 != 0 }

func (s *byteSet) add(low, high byte) {
	for c := int(low); c <= int(high); c++ {
		s[c>>6] |= 1 << (c & 63)
	}
}

func (s *byteSet) merge(other byteSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

func (s *byteSet) invert() {
	for i := range s {
		s[i] = ^s[i]
	}
}

// fold adds the other case of each ASCII letter.
func (s *byteSet) fold() {
	const capitals = (1<<26 - 1) << ('A' - 64)
	letters := (s[1] | s[1]>>32) & capitals
	s[1] |= letters | letters<<32
}

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c | 0x20
	}
	return c
}

// namedSpans returns the ranges of a POSIX class, or of an escape such as \d.
func namedSpans(name string) string {
	switch name {
	case "alnum":
		return "09AZaz"
	case "alpha":
		return "AZaz"
	case "ascii":
		return "\x00\x7F"
	case "blank":
		return "\t\t  "
	case "cntrl":
		return "\x00\x1F\x7F\x7F"
	case "digit", `\d`, `\D`:
		return "09"
	case "graph":
		return "!~"
	case "lower":
		return "az"
	case "print":
		return " ~"
	case "punct":
		return "!/:@[`{~"
	case "space", `\s`, `\S`:
		return "\t\r  "
	case "upper":
		return "AZ"
	case "word", `\w`, `\W`:
		return "09AZ__az"
	case "xdigit":
		return "09AFaf"
	case `\h`, `\H`:
		return "\t\t  \xA0\xA0"
	case `\v`, `\V`:
		return "\n\r\x85\x85"
	}
	return ""
}

// property returns the bytes that have a Unicode property, each taken as a code point.
func property(name string) (s byteSet, ok bool) {
	loose := func(name string) string {
		return strings.Map(func(r rune) rune {
			if r == ' ' || r == '_' || r == '-' {
				return -1
			}
			return unicode.ToLower(r)
		}, name)
	}
	var tables []*unicode.RangeTable
	switch name = loose(name); name {
	case "any":
		return spans("\x00\xFF"), true
	case "ascii":
		return spans(namedSpans(name)), true
	case "l&":
		tables = append(tables, unicode.Lu, unicode.Ll, unicode.Lt)
	case "alpha", "alphabetic":
		tables = append(tables, unicode.L)
	case "xan":
		tables = append(tables, unicode.L, unicode.N)
	case "xwd":
		tables = append(tables, unicode.L, unicode.N, unicode.Pc)
	case "xsp", "xps", "space":
		tables = append(tables, unicode.White_Space)
	default:
		for _, index := range []map[string]*unicode.RangeTable{unicode.Categories,
			unicode.Scripts, unicode.Properties} {
			for key, table := range index {
				if loose(key) == name {
					tables = append(tables, table)
				}
			}
		}
	}
	for c := range 256 {
		if unicode.In(rune(c), tables...) {
			s.add(byte(c), byte(c))
		}
	}
	return s, tables != nil
}
