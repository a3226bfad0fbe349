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
		rest := text[l.next:]
		if p, ok := l.take(); ok {
			if p.syntax != hashSyntax || !isBanner(last, text[p.end:]) {
				p.startsStatement = strings.IndexByte(";{}", last) >= 0
				l.kept = append(l.kept, p)
			}
			continue
		}
		switch c := rest[0]; {
		case c == '#' || strings.HasPrefix(rest, "//"):
			l.comment("\n")
		case strings.HasPrefix(rest, "/*"):
			l.comment("*/")
		case c == '"':
			l.string(inShortString, `"`, `"`)
			last = c
		case c == '{' && strings.HasPrefix(rest[1+prefixWidth(rest[1:], ascii.IsWord):], `"`):
			tag := rest[1 : 1+prefixWidth(rest[1:], ascii.IsWord)]
			l.string(inLongString, "{"+tag+`"`, `"`+tag+"}")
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

func (l *locator) comment(closer string) {
	if i := strings.Index(l.text[l.next:], closer); i >= 0 {
		l.next += i + len(closer)
	} else {
		l.next = len(l.text)
	}
}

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
