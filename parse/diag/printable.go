package diag

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable returns text in a form that cannot steer a terminal, start a new
// line, or be taken for a command by a CI runner that reads the output. What
// could is replaced by a character that looks like it. Bytes that are not UTF-8
// are read as Latin-1.
func Printable(text string) string {
	return disarmCommands(showControls(text))
}

// disarmCommands breaks the markers of GitHub Actions, Azure Pipelines and
// TeamCity: "::name" at the start of a line, and "##[" or "##name[" anywhere.
func disarmCommands(text string) string {
	if rest, ok := strings.CutPrefix(strings.TrimLeftFunc(text, unicode.IsSpace), "::"); ok {
		name := rest[:len(rest)-len(strings.TrimLeftFunc(rest, unicode.IsLetter))]
		isAddress := strings.Trim(name, "abcdefABCDEF") == "" && !strings.HasPrefix(rest[len(name):], "-")
		if !isAddress { // such as ::1 or ::ffff:192.0.2.1
			text = strings.Replace(text, "::", "∶:", 1)
		}
	}
	var out strings.Builder
	for {
		at := strings.Index(text, "##")
		if at < 0 {
			return out.String() + text
		}
		if strings.HasPrefix(strings.TrimLeftFunc(text[at+2:], unicode.IsLetter), "[") {
			out.WriteString(text[:at] + "#♯")
			text = text[at+2:]
		} else {
			out.WriteString(text[:at+1])
			text = text[at+1:]
		}
	}
}

func showControls(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return text
	}
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			r = rune(text[0])
		}
		text = text[size:]
		switch {
		case r == '\t':
			out.WriteString("    ")
		case r < ' ':
			out.WriteRune('␀' + r) // the control pictures are in ASCII's order
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			out.WriteRune(utf8.RuneError)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}
