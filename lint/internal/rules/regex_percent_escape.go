package rules

import (
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/diag"
)

var regexPercentEscape = &Rule{
	Name:     "regex-percent-escape",
	Severity: diag.Warning,
	Summary:  "a percent escape in a pattern is decoded before the pattern is compiled",
	Doc: `A string in plain quotes has its percent escapes decoded, even when it is a pattern.
"%2E%2E" is compiled as "..", which matches any two characters and not the encoded
dots of a URL. A long string is taken as written:

    if (req.url ~ {"%2E%2E"}) {
      error 400;
    }

An escape for a quote, a percent sign, a backslash or a control byte is taken to
be deliberate.`,
	run: func(p *pass) {
		for _, lit := range p.Patterns {
			at := lit.Span()
			text := at.Text()
			if !strings.HasPrefix(text, `"`) || !strings.Contains(text, "%") {
				continue
			}
			escape, decoded, corrected := keepEscapes(text)
			if escape == "" {
				continue
			}
			p.reportf(at, "%s is decoded to %q before the pattern is compiled, so this does not look for %[1]s",
				escape, decoded).
				helpf("write %s", corrected).
				fix("Match "+escape+" as it is written", diag.Edit{Span: at, Text: corrected})
		}
	},
}

// keepEscapes returns the first escape in a short string that was likely meant
// as written, what it decodes to, and a string in which all such are kept.
func keepEscapes(text string) (escape, decoded, corrected string) {
	parts := strings.Split(text, "%")
	needsDecoding := false
	for i, part := range parts[1:] {
		value, err := strconv.ParseUint(part[:min(2, len(part))], 16, 8)
		if err != nil || value < ' ' || value == 0x7f || strings.ContainsRune(`"%\`, rune(value)) {
			needsDecoding = true
			continue
		}
		if escape == "" {
			escape, decoded = "%"+part[:2], string([]byte{byte(value)})
		}
		parts[i+1] = "25" + part
	}
	if needsDecoding {
		return escape, decoded, strings.Join(parts, "%")
	}
	return escape, decoded, "{" + text + "}"
}
