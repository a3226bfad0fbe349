package jsdata

import (
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/vcl/vcl/parse/source"
)

// A scanner is a place in a file. After its first error it accepts nothing.
type scanner struct {
	file *source.File
	at   int
	err  error
}

func (s *scanner) rest() string { return s.file.Text[s.at:] }

func (s *scanner) since(start int) source.Span {
	return s.file.Span(source.Pos(start), source.Pos(s.at))
}

func (s *scanner) skipSpace() {
	for {
		s.run(func(c byte) bool { return c <= ' ' })
		if strings.HasPrefix(s.rest(), "//") {
			s.run(func(c byte) bool { return c != '\n' })
		} else if comment, ok := strings.CutPrefix(s.rest(), "/*"); ok && strings.Contains(comment, "*/") {
			s.at += strings.Index(comment, "*/") + len("/**/")
		} else {
			return
		}
	}
}

// run takes bytes for as long as they fit.
func (s *scanner) run(fits func(byte) bool) string {
	start := s.at
	for s.at < len(s.file.Text) && fits(s.file.Text[s.at]) {
		s.at++
	}
	return s.file.Text[start:s.at]
}

func (s *scanner) word() string {
	s.skipSpace()
	return s.run(isWordByte)
}

func isWordByte(c byte) bool {
	isLetter, isDigit := 'a' <= c|0x20 && c|0x20 <= 'z', '0' <= c && c <= '9'
	return isLetter || isDigit || c == '_' || c == '$'
}

func (s *scanner) startsWithAny(bytes string) bool {
	return s.rest() != "" && strings.IndexByte(bytes, s.rest()[0]) >= 0
}

func (s *scanner) peek(token string) bool {
	s.skipSpace()
	return s.err == nil && strings.HasPrefix(s.rest(), token)
}

func (s *scanner) accept(token string) bool {
	found := s.peek(token)
	if found {
		s.at += len(token)
	}
	return found
}

func (s *scanner) expect(token string) {
	switch {
	case s.accept(token):
	case s.startsWithAny(".(*?|&="):
		s.unexpected()
	default:
		s.fail(s.since(s.at), "a %s is missing here", token)
	}
}

// unexpected refuses the word or the sign that comes next.
func (s *scanner) unexpected() {
	s.skipSpace()
	start := s.at
	if s.rest() == "" {
		s.fail(s.since(start), "the file ends too soon")
		return
	}
	if s.word() == "" {
		s.at++
	}
	s.refuse(s.since(start))
}

// escape reads a backslash and what follows it, and returns what they stand for.
func (s *scanner) escape() string {
	start := s.at
	if s.at++; s.rest() == "" {
		return ""
	}
	letter := s.rest()[:1]
	s.at++
	switch letter {
	case "x":
		return string(s.hex(start, 2))
	case "u":
		if digits, _, closed := strings.Cut(s.rest(), "}"); closed && strings.HasPrefix(digits, "{") {
			s.at++
			defer s.accept("}")
			return string(s.hex(start, len(digits)-1))
		}
		r := s.hex(start, 4)
		if utf16.IsSurrogate(r) && strings.HasPrefix(s.rest(), `\u`) {
			s.at += len(`\u`)
			r = utf16.DecodeRune(r, s.hex(start, 4))
		}
		return string(r)
	case "\r", "\n": // the string goes on in the next line
		if letter == "\r" && s.startsWithAny("\n") {
			s.at++
		}
		return ""
	}
	if at := strings.Index("nrtbfv0", letter); at >= 0 {
		return "\n\r\t\b\f\v\x00"[at : at+1]
	}
	return letter
}

func (s *scanner) hex(start, digits int) rune {
	end := min(s.at+digits, len(s.file.Text))
	n, err := strconv.ParseUint(s.file.Text[s.at:end], 16, 21)
	if s.at = end; err != nil {
		s.fail(s.since(start), "this escape needs hexadecimal digits")
	}
	return rune(n)
}
