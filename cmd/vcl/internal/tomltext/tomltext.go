// Package tomltext spells text for a vcl.toml that is written line by line, as
// one with comments must be.
package tomltext

import (
	"fmt"
	"strings"
	"unicode"
)

// String returns text as a TOML string. Go's quoting will not do: TOML has no \x or \a.
func String(text string) string {
	var out strings.Builder
	out.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteString(`\` + string(r))
		case r == '\n':
			out.WriteString(`\n`)
		case unicode.IsControl(r):
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	out.WriteByte('"')
	return out.String()
}

// Key returns text as a key, in quotes if it needs them.
func Key(text string) string {
	const bare = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"
	if text != "" && strings.Trim(text, bare) == "" {
		return text
	}
	return String(text)
}

// Comment returns text that cannot leave the comment that it is put in.
func Comment(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
