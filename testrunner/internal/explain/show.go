package explain

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/vcl/vcl/format/diff"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/archive"
)

// How much of a value a report shows.
const (
	shortValue = 100 // bytes, beyond which a diff is shown
	longLine   = 200 // bytes
	manyLines  = 60
)

// Show returns a value on one line, as a script would spell it if it can.
func Show(text string) string {
	clipped := clip(text, shortValue)
	if !utf8.ValidString(clipped) || strings.ContainsFunc(clipped, unicode.IsControl) {
		return strconv.Quote(clipped)
	}
	return archive.Quote(clipped)
}

// IsLong reports whether a value is better shown as a block, or by a diff.
func IsLong(text string) bool {
	return len(text) > shortValue || strings.Contains(strings.TrimSuffix(text, "\n"), "\n")
}

// Clip cuts a value down to what fits in a line among other words.
func Clip(text string) string { return clip(text, shortValue) }

func clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	for back := 1; back < utf8.UTFMax && !utf8.RuneStart(text[most]); back++ {
		most--
	}
	return text[:most] + "..."
}

// ClipLines cuts a block down to what fits on a screen or two.
func ClipLines(text string) string {
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	if extra := len(lines) - manyLines; extra > 0 {
		lines = append(lines[:manyLines], fmt.Sprintf("... and %d more lines", extra))
	}
	for i := range lines {
		lines[i] = clip(lines[i], longLine)
	}
	return strings.Join(lines, "\n")
}

// Difference returns a diff of two values, with their long lines folded.
func Difference(oldName, newName, old, new string) string {
	return ClipLines(diff.Unified(oldName, newName, fold(old), fold(new)))
}

// fold breaks each long line after its separators. Breaking by content and not
// by column keeps an insertion from changing every piece after it.
func fold(text string) string {
	var out strings.Builder
	for line := range strings.SplitSeq(text, "\n") {
		long := len(line) > shortValue
		for long && line != "" {
			end := min(len(line), shortValue)
			if at := strings.IndexAny(line[:end], ",;>&"); at >= 0 {
				end = at + 1
			}
			for end < len(line) && end < longLine && !utf8.RuneStart(line[end]) {
				end++
			}
			if end == len(line) {
				break
			}
			out.WriteString(line[:end] + "\\\n")
			line = line[end:]
		}
		out.WriteString(line + "\n")
	}
	return out.String()
}

// Count returns a number with its noun, such as "2 cases".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Location returns where the user sees a span start, as file:line.
func Location(span source.Span) string {
	if span = span.Original(); span.File == nil {
		return "Fastly's own code"
	}
	return span.File.Name + ":" + strconv.Itoa(span.Line())
}
