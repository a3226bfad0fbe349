// Package pcre gives VCL its regular expressions: PCRE2, on bytes.
package pcre

import (
	"errors"
	"time"

	"github.com/dlclark/regexp2/v2"
)

// ErrRunaway is the error of a match that backtracks without end.
var ErrRunaway = errors.New("EREGRECUR")

// A SyntaxError says why a pattern is not valid.
type SyntaxError struct {
	Offset  int
	Message string
}

func (e *SyntaxError) Error() string { return e.Message }

// A Pattern is a valid regular expression.
type Pattern struct {
	text string
	re   *Regexp
}

// Parse validates a pattern.
func Parse(text string) (*Pattern, error) {
	re, err := regexp2.Compile(string(widen(text)), regexp2.RE2, regexp2.OptionMaintainCaptureOrder())
	if err != nil {
		return nil, &SyntaxError{len(text), err.Error()}
	}
	re.MatchTimeout = time.Second
	return &Pattern{text, &Regexp{re}}, nil
}

// String returns the pattern as it was written.
func (p *Pattern) String() string { return p.text }

// Groups returns how many capturing groups the pattern has.
func (p *Pattern) Groups() int { return len(p.re.engine.GetGroupNumbers()) - 1 }

// Compile returns the pattern's matcher.
func (p *Pattern) Compile() (*Regexp, error) { return p.re, nil }

// A Regexp matches a pattern. It is safe for concurrent use.
type Regexp struct{ engine *regexp2.Regexp }

// Matches reports whether the pattern occurs in subject.
func (r *Regexp) Matches(subject string) (bool, error) {
	found, err := r.Find(subject, 0, nil)
	return found != nil, err
}

// Find appends to into[:0] the offsets of the first match at or after from, and
// of its groups, with -1 for one that took no part. It returns nil if there is none.
func (r *Regexp) Find(subject string, from int, into []int) (found []int, err error) {
	err = r.engine.FindRunesMatches(widen(subject), from, func(m regexp2.MatchView) bool {
		found = into[:0]
		for group := range m.GroupCount() {
			if start, length, ok := m.GroupRange(group); ok {
				found = append(found, start, start+length)
			} else {
				found = append(found, -1, -1)
			}
		}
		return false
	})
	if err != nil {
		return nil, ErrRunaway
	}
	return found, nil
}

// widen gives each byte a rune of its own, which has no case and no class.
func widen(text string) []rune {
	runes := make([]rune, len(text))
	for i := range len(text) {
		if runes[i] = rune(text[i]); text[i] >= 0x80 {
			runes[i] += 0xE000
		}
	}
	return runes
}
