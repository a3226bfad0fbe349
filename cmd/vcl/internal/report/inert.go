package report

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/parse/diag"
)

// InertJSON respells JSON so that it is safe to print in a CI log or a terminal.
// A program that parses it gets the same values.
func InertJSON(text string) string { return escapeActive(text, `\u%04x`) }

// InertXML is [InertJSON] for XML that has no comments or CDATA.
func InertXML(text string) string { return escapeActive(text, "&#x%x;") }

// escapeActive writes as numbers the characters that [diag.Printable] would
// replace. Tabs and line ends are the encoder's own layout.
func escapeActive(text, escape string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		body := strings.TrimSuffix(line, "\n")
		spaced := strings.ReplaceAll(body, "\t", " ") // so that each character stays one
		shown := diag.Printable(spaced)
		if shown == spaced {
			out.WriteString(line)
			continue
		}
		shownRunes := []rune(shown)
		for i, r := range []rune(body) {
			if r == shownRunes[i] || r == '\t' {
				out.WriteRune(r)
			} else {
				fmt.Fprintf(&out, escape, r)
			}
		}
		out.WriteString(line[len(body):])
	}
	return out.String()
}
