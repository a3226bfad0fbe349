package template

import (
	"strings"

	"github.com/vcl/vcl/parse/internal/ascii"
)

// A locator reads just enough VCL to tell code, strings and comments apart.
// The real scanner cannot, as a placeholder may hold quotes of its own.
type locator struct {
	text  string
	next  int
	ahead []placeholder
	kept  []placeholder
}

// locate says where each placeholder stands, and drops those in comments.
func locate(text string, found []placeholder) []placeholder {
	l := locator{text: text, ahead: inOrder(found)}
	last := byte(';') // of the code so far
	for len(l.ahead) > 0 && l.next < len(text) {
		if p, ok := l.take(); ok {
			if p.syntax != hashSyntax || !isBanner(last, text[p.end:]) {
				p.startsStatement = strings.IndexByte(";{}", last) >= 0
				l.kept = append(l.kept, p)
			}
			continue
		}
		switch c := text[l.next]; {
		case l.skipComment():
		case l.skipString():
			last = '"'
		default:
			if l.next++; c > ' ' && c < 0x80 {
				last = c
			}
		}
	}
	return l.kept
}

// isBanner reports whether ####NAME#### is a comment between statements.
func isBanner(before byte, after string) bool {
	line, _, _ := strings.Cut(after, "\n")
	return strings.IndexByte(";{},", before) >= 0 && strings.Trim(line, "# \t\r") == ""
}

// take passes the placeholder that starts here, if one does.
func (l *locator) take() (p placeholder, ok bool) {
	for len(l.ahead) > 0 && l.ahead[0].start < l.next {
		l.ahead = l.ahead[1:]
	}
	if len(l.ahead) == 0 || l.ahead[0].start > l.next {
		return p, false
	}
	p, l.ahead = l.ahead[0], l.ahead[1:]
	l.next = p.end
	return p, true
}

// skipComment passes the comment that starts here, if one does.
func (l *locator) skipComment() bool {
	rest, closer := l.text[l.next:], "\n"
	if strings.HasPrefix(rest, "/*") {
		closer = "*/"
	} else if rest[0] != '#' && !strings.HasPrefix(rest, "//") {
		return false
	}
	_, after, _ := strings.Cut(rest, closer)
	l.next = len(l.text) - len(after)
	return true
}

// skipString passes the string that starts here, if one does.
func (l *locator) skipString() bool {
	switch rest := l.text[l.next:]; rest[0] {
	case '"':
		l.string(inShortString, `"`, `"`)
		return true
	case '{':
		if tag := rest[1 : 1+prefixWidth(rest[1:], ascii.IsWord)]; strings.HasPrefix(rest[1+len(tag):], `"`) {
			l.string(inLongString, "{"+tag+`"`, `"`+tag+"}")
			return true
		}
	}
	return false
}

// string passes a string, and keeps the placeholders in it.
func (l *locator) string(kind context, opener, closer string) {
	start, first := l.next, len(l.kept)
	for l.next += len(opener); l.next < len(l.text); {
		if p, ok := l.take(); ok {
			if p.syntax != rareSyntax {
				l.kept = append(l.kept, p)
			}
		} else if strings.HasPrefix(l.text[l.next:], closer) {
			l.next += len(closer)
			break
		} else if l.next++; kind == inShortString && l.text[l.next-1] == '\n' {
			break
		}
	}
	for i := first; i < len(l.kept); i++ {
		l.kept[i].context, l.kept[i].stringStart, l.kept[i].stringEnd = kind, start, l.next
	}
}

// codeOnly blanks comments, and fills strings with quotes. Every byte keeps its offset.
func codeOnly(text string) string {
	code := []byte(text)
	for l := (locator{text: text}); l.next < len(text); {
		start, filler := l.next, byte(' ')
		if l.skipString() {
			filler = '"'
		} else if !l.skipComment() {
			l.next++
			continue
		}
		for i := start; i < l.next; i++ {
			if code[i] != '\n' {
				code[i] = filler
			}
		}
	}
	return string(code)
}
