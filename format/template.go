package format

import "strings"

// maskPlaceholders hides the quotes within each ${...}, which would end the
// string around it. Every byte keeps its offset.
func maskPlaceholders(text string) string {
	const longest = 1024
	masked := []byte(text)
	for at := 0; ; {
		_, rest, found := strings.Cut(text[at:], "${")
		if !found {
			return string(masked)
		}
		at = len(text) - len(rest)
		for end := at + expressionWidth(rest[:min(len(rest), longest)]); at < end; at++ {
			if text[at] == '"' || text[at] == '%' {
				masked[at] = '_'
			}
		}
	}
}

// expressionWidth returns how much of text comes before the brace that closes
// a placeholder, or 0 if that is not on this line.
func expressionWidth(text string) int {
	depth, quoted := 0, false
	for i := 0; i < len(text) && text[i] != '\n'; i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{':
			depth++
		case c == '}' && depth == 0:
			return i
		case c == '}':
			depth--
		}
	}
	return 0
}
