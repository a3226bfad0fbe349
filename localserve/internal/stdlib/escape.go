package stdlib

import (
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// EscapeC is cstr_escape.
func EscapeC(s string) string {
	out := make([]byte, 0, len(s))
	for _, c := range []byte(s) {
		switch i := strings.IndexByte("\"\\\b\t\n\v\r", c); {
		case i >= 0:
			out = append(out, '\\', `"\btnvr`[i])
		case c < ' ' || c > '~':
			out = fmt.Appendf(out, `\x%02x`, c)
		default:
			out = append(out, c)
		}
	}
	return string(out)
}

// EscapeJSON is json.escape. Text that is not UTF-8 gives the empty string.
func EscapeJSON(s string) string {
	if !utf8.ValidString(s) {
		return ""
	}
	out := make([]byte, 0, len(s))
	for _, r := range s {
		switch i := strings.IndexRune("\"\\\b\t\n\f\r", r); {
		case i >= 0:
			out = append(out, '\\', `"\btnfr`[i])
		case r < ' ' || r == 0x7F || r == '\u2028' || r == '\u2029':
			out = fmt.Appendf(out, `\u%04X`, r)
		case r > 0xFFFF:
			high, low := utf16.EncodeRune(r)
			out = fmt.Appendf(out, `\u%04X\u%04X`, high, low)
		default:
			out = utf8.AppendRune(out, r)
		}
	}
	return string(out)
}

// EscapeXML is xml_escape.
func EscapeXML(s string) string {
	entities := [...]string{"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"}
	out := make([]byte, 0, len(s))
	for _, c := range []byte(s) {
		if i := strings.IndexByte(`&<>"'`, c); i >= 0 {
			out = append(out, entities[i]...)
		} else {
			out = append(out, c)
		}
	}
	return string(out)
}
