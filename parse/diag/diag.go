// Package diag describes what is wrong with a piece of source.
//
// The parser, the checker and the lint rules all report a [Diagnostic], so
// that a terminal, a CI report and an editor each need one way to show them.
package diag

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vcl/vcl/parse/source"
)

// A Severity says how much a diagnostic matters. Greater is worse.
type Severity uint8

// The severities.
const (
	Off     Severity = iota // not reported
	Note                    // worth knowing
	Warning                 // compiles, and is likely to misbehave
	Error                   // Fastly's compiler would refuse it
)

var severityNames = [...]string{"off", "note", "warning", "error"}

func (s Severity) String() string { return severityNames[s] }

// MarshalText returns the severity's name.
func (s Severity) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts a severity's name.
func (s *Severity) UnmarshalText(text []byte) error {
	index := slices.Index(severityNames[:], string(text))
	if index < 0 {
		return fmt.Errorf("%q is not a severity: use off, note, warning or error", text)
	}
	*s = Severity(index)
	return nil
}

// A Diagnostic is one finding.
type Diagnostic struct {
	Severity Severity
	Rule     string
	// Message stands alone: short formats show nothing else.
	Message string
	Span    source.Span
	// Label, if any, is printed under Span.
	Label   string
	Related []Related
	// Note says why, and Help is something to type.
	Note, Help string
	// Fix, if any, provably does just what its title says, so it is safe to
	// apply unseen.
	Fix *Fix
	// UnsafeFix, if any, is likely right, but may change what the service does
	// in other ways too: a person should read it. A finding has at most one fix.
	UnsafeFix *Fix
}

// A Related is another place that takes part in a finding.
type Related struct {
	Span    source.Span
	Message string
}

// A Fix is a set of edits to be made together or not at all.
type Fix struct {
	Title string
	Edits []Edit
}

// An Edit replaces a span with text.
type Edit struct {
	Span source.Span
	Text string
}

// Error returns the diagnostic on one line, so that one can travel as an error.
func (d Diagnostic) Error() string {
	line := fmt.Sprintf("%s[%s]: %s", d.Severity, d.Rule, d.Message)
	if d.Span.File == nil {
		return line
	}
	return d.Span.String() + ": " + line
}

// A List is some diagnostics. As an error, it reads as its first.
type List []Diagnostic

func (l List) Error() string {
	switch len(l) {
	case 0:
		return "no diagnostics"
	case 1:
		return l[0].Error()
	}
	return fmt.Sprintf("%s (and %d more)", l[0].Error(), len(l)-1)
}

// Worst returns the greatest severity in the list, or [Off] if it is empty.
func (l List) Worst() Severity {
	worst := Off
	for _, d := range l {
		worst = max(worst, d.Severity)
	}
	return worst
}

// Sorted orders the list by file and place, and drops repeats, which arise
// when a file is included twice. It reuses the list's storage.
func (l List) Sorted() List {
	slices.SortStableFunc(l, compare)
	return slices.CompactFunc(l, func(a, b Diagnostic) bool { return compare(a, b) == 0 })
}

func compare(a, b Diagnostic) int {
	x, y := a.Span.Original(), b.Span.Original()
	return cmp.Or(
		cmp.Compare(fileName(x), fileName(y)),
		cmp.Compare(x.Start, y.Start),
		cmp.Compare(b.Severity, a.Severity),
		cmp.Compare(a.Rule, b.Rule),
		cmp.Compare(a.Message, b.Message),
	)
}

func fileName(s source.Span) string {
	if s.File == nil {
		return ""
	}
	return s.File.Name
}
