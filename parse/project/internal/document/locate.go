package document

import (
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/vcl/vcl/parse/source"
)

// A locator walks valid TOML and notes where each key and value is.
type locator struct {
	file *source.File
	next int
}

// maxDepth bounds nesting, on which the TOML library spends quadratic time and memory.
const maxDepth = 64

// tooDeep finds the bracket, or the dot in a key, that passes maxDepth. The text need not be valid.
func (l *locator) tooDeep() (at source.Span, found bool) {
	for open, dots := 0, 0; open+dots <= maxDepth; {
		switch at = l.token(); at.Text() {
		case "":
			return at, false
		case "[", "{":
			open, dots = open+1, 0
		case "]", "}":
			open, dots = max(open-1, 0), 0
		case "=", ",":
			dots = 0
		case ".":
			dots++
		}
	}
	return at, true
}

func (l *locator) document(root *Value) {
	table := root
	for l.peek() != "" {
		if l.accept("[") {
			table = l.header(root)
		} else {
			l.pair(table)
		}
	}
}

// header reads the rest of [a.b] or [[a.b]], and returns the table it opens.
func (l *locator) header(root *Value) *Value {
	repeated := l.accept("[")
	table, name := l.key(root)
	l.accept("]")
	if repeated {
		l.accept("]")
		return table.item(name)
	}
	return table
}

func (l *locator) pair(table *Value) {
	v, _ := l.key(table)
	l.accept("=")
	l.value(v)
}

// key reads a dotted key, and returns what it names and its last part.
func (l *locator) key(v *Value) (*Value, source.Span) {
	for {
		part := l.token()
		if v.Kind == List && len(v.Items) > 0 {
			v = v.Items[len(v.Items)-1]
		}
		v = v.field(unquote(part.Text()), part)
		if !l.accept(".") {
			return v, part
		}
	}
}

func (l *locator) value(v *Value) {
	v.Span = l.token()
	switch first := v.Span.Text(); {
	case first == "[":
		l.until("]", func() { l.value(v.item(v.KeySpan)) })
	case first == "{":
		l.until("}", func() { l.pair(v) })
	case first != "" && !isQuote(first[0]):
		// Numbers and dates hold dots and spaces.
		rest := l.file.Text[l.next:]
		l.next += len(strings.TrimRight(rest[:indexOrEnd(rest, ",]}#\r\n")], " \t"))
	}
	v.Span.End = source.Pos(l.next)
}

func (l *locator) until(closer string, each func()) {
	for l.peek() != "" && !l.accept(closer) {
		each()
		l.accept(",")
	}
}

func (l *locator) peek() string {
	ahead := *l
	return ahead.token().Text()
}

func (l *locator) accept(mark string) bool {
	found := l.peek() == mark
	if found {
		l.token()
	}
	return found
}

// token returns the next string, mark or bare word. It is empty at the end.
func (l *locator) token() source.Span {
	rest := strings.TrimLeft(l.file.Text[l.next:], " \t\r\n")
	for strings.HasPrefix(rest, "#") {
		rest = strings.TrimLeft(rest[indexOrEnd(rest, "\n"):], " \t\r\n")
	}
	start := len(l.file.Text) - len(rest)
	switch {
	case rest == "":
		l.next = start
	case isQuote(rest[0]):
		l.next = start + stringWidth(rest)
	default:
		l.next = start + max(indexOrEnd(rest, "[]{}=,.#\"' \t\r\n"), 1)
	}
	return l.file.Span(source.Pos(start), source.Pos(l.next))
}

func stringWidth(text string) int {
	quote := text[:1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(text, triple) {
		quote = triple
	}
	for i := len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\\' && text[0] == '"':
			i++
		case len(quote) == 1 && text[i] == text[0]:
			return i + 1
		case strings.HasPrefix(text[i:], quote):
			// Quotes may come just before the closing three.
			return len(text) - len(strings.TrimLeft(text[i:], text[:1]))
		}
	}
	return len(text)
}

func unquote(key string) string {
	if key == "" || !isQuote(key[0]) {
		return key
	}
	var pair struct{ Key string }
	if _, err := toml.Decode("Key = "+key, &pair); err != nil {
		return key
	}
	return pair.Key
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }

func indexOrEnd(text, chars string) int {
	if i := strings.IndexAny(text, chars); i >= 0 {
		return i
	}
	return len(text)
}
