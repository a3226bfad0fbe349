package template

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/internal/ascii"
)

// maxPlaceholder bounds the search for the end of a placeholder.
const maxPlaceholder = 16 << 10

type syntax uint8

const (
	terraformSyntax  syntax = iota // ${name} and %{ if }
	bracketSyntax                  // <%= name %>, {{ name }} and {% if %}
	hashSyntax                     // ####NAME####
	underscoreSyntax               // __name__
	rareSyntax                     // $NAME, @NAME@, %NAME% and <NAME>
)

type context uint8

const (
	inCode context = iota
	inShortString
	inLongString
)

type placeholder struct {
	start, end int
	syntax     syntax
	// names are Terraform's variables, or else the text to replace.
	names   []string
	control bool

	context                context
	stringStart, stringEnd int
	startsStatement        bool
}

// mayBeText reports whether plain VCL could well hold p, as it does a page
// with JavaScript's ${name}.
func (p placeholder) mayBeText() bool {
	const brackets = len(`{""}`)
	return p.syntax != hashSyntax && p.context == inLongString && p.stringEnd-p.stringStart > p.end-p.start+brackets
}

// A form is one way to write a placeholder.
type form struct {
	open, close string
	syntax      syntax
	control     bool
	// width returns the length of the body that opens text, or -1.
	width func(f form, text string) int
}

func find(text string) []placeholder {
	return findForms(text, []form{
		{"${", "}", terraformSyntax, false, terraformWidth},
		{"%{", "}", terraformSyntax, true, terraformWidth},
		{"<%=", "%>", bracketSyntax, false, bracketWidth},
		{"<%", "%>", bracketSyntax, true, bracketWidth},
		{"{{", "}}", bracketSyntax, false, bracketWidth},
		{"{%", "%}", bracketSyntax, true, bracketWidth},
		{"####", "####", hashSyntax, false, capitalsWidth},
		{"__", "__", underscoreSyntax, false, wordWidth},
	})
}

// findRare finds forms that patterns and URLs are full of, and that mean
// something only outside strings.
func findRare(text string) []placeholder {
	return findForms(text, []form{
		{"$", "", rareSyntax, false, capitalsWidth},
		{"@@", "@@", rareSyntax, false, capitalsWidth},
		{"@", "@", rareSyntax, false, capitalsWidth},
		{"%%", "%%", rareSyntax, false, capitalsWidth},
		{"%", "%", rareSyntax, false, capitalsWidth},
		{"<", ">", rareSyntax, false, capitalsWidth},
	})
}

func findForms(text string, forms []form) []placeholder {
	var found []placeholder
	for _, f := range forms {
		next := 0
		for start := range occurrences(text, f.open) {
			if start < next || start > 0 && f.continues(text[start-1]) {
				continue
			}
			rest := text[start+len(f.open):]
			rest = rest[:min(len(rest), maxPlaceholder)]
			if !strings.Contains(rest, f.close) {
				next = start + len(rest)
				continue
			}
			if width := f.width(f, rest); width > 0 && strings.HasPrefix(rest[width:], f.close) {
				next = start + len(f.open) + width + len(f.close)
				found = append(found, f.placeholder(text, start, next))
			}
		}
	}
	return found
}

// continues reports whether an opener after c is an escape, such as $${, or
// the middle of something longer.
func (f form) continues(c byte) bool {
	if f.syntax == underscoreSyntax {
		return ascii.IsWord(c) || c == '.' || c == ':' || c == '-'
	}
	return c == f.open[0]
}

func (f form) placeholder(text string, start, end int) placeholder {
	p := placeholder{start: start, end: end, syntax: f.syntax, control: f.control}
	if f.syntax == terraformSyntax {
		p.names = strings.FieldsFunc(text[start:end], func(r rune) bool {
			return r > 127 || r != '-' && !ascii.IsWord(byte(r))
		})
	} else if !f.control {
		p.names = []string{strings.Join(strings.Fields(text[start:end]), " ")}
	}
	return p
}

// terraformWidth takes %{ only before a directive, since log formats and
// strftime patterns hold things like %{req.url}V.
func terraformWidth(f form, text string) int {
	body := strings.TrimLeft(text, "~ \t\r\n")
	if f.control && !isDirective(body) || body == "" || text[0] == '"' {
		return -1
	}
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted && c == '\n':
			return -1
		case quoted:
		case c == '{':
			depth++
		case c == '}':
			if depth--; depth < 0 {
				return i
			}
		}
	}
	return -1
}

func isDirective(body string) bool {
	end := prefixWidth(body, func(c byte) bool { return ascii.IsWord(c) || c == '-' || c == '.' })
	switch body[:end] {
	case "if":
		return !isIfFunction(body[end:])
	case "else", "endif", "for", "endfor":
		return true
	}
	return false
}

// isIfFunction tells a log format's %{if(a, b, c)}V from a condition in parentheses, by its commas.
func isIfFunction(after string) bool {
	if after = strings.TrimLeft(after, " "); !strings.HasPrefix(after, "(") {
		return false
	}
	depth, quoted := 0, false
	for _, c := range []byte(after[:min(len(after), maxPlaceholder)]) {
		switch {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			if depth--; depth == 0 {
				return false
			}
		case c == ',' && depth == 1:
			return true
		}
	}
	return false
}

// bracketWidth leaves alone JSON that is built from strings, and a block
// that opens another.
func bracketWidth(f form, text string) int {
	width := strings.Index(text, f.close)
	if text[0] == '"' || f.open == "{{" && strings.ContainsAny(text[:width], ";\n") {
		return -1
	}
	return width
}

func capitalsWidth(_ form, text string) int {
	width := prefixWidth(text, func(c byte) bool { return ascii.IsWord(c) && (c < 'a' || c > 'z') })
	goesOnInLowerCase := width < len(text) && ascii.IsWord(text[width])
	if width < 2 || ascii.IsDigit(text[0]) || goesOnInLowerCase {
		return -1
	}
	return width
}

func wordWidth(f form, text string) int {
	if text[0] == '_' {
		return -1
	}
	return prefixWidth(text, ascii.IsWord) - len(f.close)
}

func prefixWidth(text string, admits func(byte) bool) int {
	width := 0
	for width < len(text) && admits(text[width]) {
		width++
	}
	return width
}

func occurrences(text, part string) iter.Seq[int] {
	return func(yield func(int) bool) {
		for from := 0; ; from += len(part) {
			i := strings.Index(text[from:], part)
			if from += i; i < 0 || !yield(from) {
				return
			}
		}
	}
}

// inOrder sorts placeholders, and drops any that overlaps an earlier or a
// longer one.
func inOrder(found []placeholder) []placeholder {
	slices.SortStableFunc(found, func(a, b placeholder) int { return cmp.Or(a.start-b.start, b.end-a.end) })
	kept := found[:0]
	for _, p := range found {
		if len(kept) == 0 || p.start >= kept[len(kept)-1].end {
			kept = append(kept, p)
		}
	}
	return kept
}
