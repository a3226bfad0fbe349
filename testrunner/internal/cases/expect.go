package cases

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/vcl/vcl/testrunner/internal/archive"
)

// longValue is the length from which an expectation quotes only a part of a value.
const longValue = 200

// Expectation returns a line that holds for the fact.
func (f Fact) Expectation() string {
	switch {
	case !f.Set:
		return Expect(f.Subject.String(), "unset")
	case f.Subject.Header != "" && variesByNode(f.Subject.Header):
		return Expect(f.Subject.String(), "set")
	}
	return ExpectValue(f.Subject.String(), f.Value)
}

// ExpectValue returns a line that expects a value, or a part of one that is long.
func ExpectValue(subject, value string) string {
	if fitsInWord(value) && len(value) <= longValue {
		return Expect(subject, "==", value)
	}
	return Expect(subject, "~", Literally(openingWords(value)))
}

// Expect returns an expect command.
func Expect(subject, operator string, value ...string) string {
	words := []string{"expect", archive.Quote(subject), operator}
	for _, v := range value {
		words = append(words, archive.Quote(v))
	}
	return strings.Join(words, " ")
}

// openingWords returns a short part of a long text that says what it is: a title, or else its first words.
func openingWords(text string) string {
	const enough = 60
	if at := strings.Index(text, "<title>"); at >= 0 {
		text = text[at:]
	}
	line, _, _ := strings.Cut(strings.TrimLeft(text, " \t\r\n{["), "\n")
	return strings.TrimSpace(line[:min(len(line), enough)])
}

// Expectation returns a line that holds before the change, and fails after it.
func (c Change) Expectation() string {
	before, after, subject := c.Before.Value, c.After.Value, c.Before.Subject.String()
	if c.Before.Subject.Aspect == Body {
		before, after = WithoutErrorDetails(before), WithoutErrorDetails(after)
	}
	// A script's == takes 1.0 for 1.
	numberLike := func(text string) bool { return strings.Trim(text, "-0123456789.smhdy") == "" }
	mistakable := numberLike(before) && numberLike(after) && c.Before.Subject.Header != ""
	exact := fitsInWord(before) && len(before) <= longValue && !mistakable
	if exact || !c.Before.Set || !c.After.Set {
		return c.Before.Expectation()
	}
	switch ours, theirs := aroundFirstDifference(before, after); {
	case !strings.Contains(after, ours):
		return Expect(subject, "~", Literally(ours))
	case !strings.Contains(before, theirs):
		return Expect(subject, "!~", Literally(theirs))
	}
	return Expect(subject, "~", `\A`+Literally(before)+`\z`)
}

// aroundFirstDifference returns the parts of two texts around the first place where they differ.
func aroundFirstDifference(a, b string) (string, string) {
	const before, after = 24, 48
	at := 0
	for at < min(len(a), len(b)) && a[at] == b[at] {
		at++
	}
	start := max(at-before, 0)
	return a[start:min(at+after, len(a))], b[start:min(at+after, len(b))]
}

// Excerpts returns two long texts cut down to where they first differ.
func Excerpts(a, b string) (string, string) {
	marked := func(whole, part string) string {
		if !strings.HasPrefix(whole, part) {
			part = "..." + part
		}
		if !strings.HasSuffix(whole, strings.TrimPrefix(part, "...")) {
			part += "..."
		}
		return strings.ToValidUTF8(part, "?")
	}
	partA, partB := aroundFirstDifference(a, b)
	return marked(a, partA), marked(b, partB)
}

// Literally returns a pattern that matches a text, and fits in a script's word.
func Literally(text string) string {
	var pattern strings.Builder
	for _, b := range []byte(text) {
		switch {
		case b == '\n':
			pattern.WriteString(`\n`)
		case b < ' ' || b > '~':
			fmt.Fprintf(&pattern, `\x%02x`, b)
		default:
			pattern.WriteString(regexp.QuoteMeta(string(b)))
		}
	}
	return pattern.String()
}
