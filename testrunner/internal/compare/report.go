package compare

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/vcl/vcl/testrunner/internal/explain"
)

// A Report is what a comparison found. Its JSON form is what vcl diff prints.
type Report struct {
	Old         string        `json:"old"`
	New         string        `json:"new"`
	Differences []*Difference `json:"differences"`
	// Rekeyed is set if objects that are cached now will not be found after the deploy.
	Rekeyed *Rekeying `json:"rekeyed,omitempty"`
	// NeverRan and NoEffect are changed lines that had no part in any difference.
	NeverRan []Line   `json:"neverRan"`
	NoEffect []Line   `json:"noEffect"`
	Traffic  *Traffic `json:"traffic,omitempty"`

	// Tried counts cases, and Exhausted says that the budget ended the search.
	Tried     int  `json:"cases"`
	Exhausted bool `json:"budgetSpent"`
	// Changed counts the statements that only one version has, and Statements all of the new one's.
	Changed       int `json:"changedStatements"`
	ChangedRan    int `json:"changedStatementsRun"`
	Statements    int `json:"statements"`
	StatementsRan int `json:"statementsRun"`
}

// A Difference is a request that the versions treat differently.
type Difference struct {
	Summary  string    `json:"summary"`
	Request  string    `json:"request"`
	Changes  []Change  `json:"changes"`
	Lines    []Line    `json:"lines"`
	Callouts []Callout `json:"callouts,omitempty"`
	// Proof is a script that passes on the old version, and fails on the new.
	Proof string `json:"proof"`
}

// A Change is a subject's two values. One that is not set is nil.
type Change struct {
	Subject string  `json:"subject"`
	Before  *string `json:"before"`
	After   *string `json:"after"`
}

// A Line is changed code.
type Line struct {
	Version Side   `json:"version"`
	File    string `json:"file"`
	Line    int    `json:"line"`
	Text    string `json:"text"`
}

// A Side is one of the two versions.
type Side string

// The sides.
const (
	Old Side = "old"
	New Side = "new"
)

// JSON returns the report for programs.
func (r *Report) JSON() ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(r)
	return text.Bytes(), err
}

// verdict says what was found, and how much was tried.
func (r *Report) verdict() string {
	found := "No difference found"
	if len(r.Differences) > 0 {
		found = explain.Count(len(r.Differences), "difference")
	}
	changed := "No statement has changed"
	if r.Changed > 0 {
		changed = fmt.Sprintf("%d of %s ran", r.ChangedRan, explain.Count(r.Changed, "changed statement"))
	}
	text := fmt.Sprintf("%s in %s. %s, and %d of all %d ran.",
		found, explain.Count(r.Tried, "case"), changed, r.StatementsRan, r.Statements)
	if r.Exhausted {
		text += " A larger --budget would try more."
	}
	return text
}

func (r *Rekeying) sentence() string {
	return "The cache key has changed, so the deploy empties the cache of such requests as " + r.Request + "."
}

func (t *Traffic) sentence() string {
	text := fmt.Sprintf("%d of %s change: %s.",
		t.Changed, explain.Count(t.Requests, "real request"), t.share(t.Changed))
	if left := t.Unreadable + t.Failed; left > 0 {
		text += fmt.Sprintf(" %d more could not be read or run; the first is %s.", left, t.FirstProblem)
	}
	return text
}

func (t *Traffic) share(count int) string {
	percent := 100 * float64(count) / float64(t.Requests)
	if count > 0 && percent < 0.1 {
		return "<0.1%"
	}
	return fmt.Sprintf("%.1f%%", percent)
}

func (l Line) location() string { return fmt.Sprintf("%s:%d", l.File, l.Line) }

func (l Line) sign() string { return map[Side]string{Old: "-", New: "+"}[l.Version] }

func shown(value *string) string {
	if value == nil {
		return "not set"
	}
	return explain.Show(*value)
}

// These bound what a reader is shown. JSON has it all.
const (
	maxChangesShown = 8
	maxLinesShown   = 8
	maxListed       = 15
)

// abridge returns the first items of a list, and words for the rest if there are any.
func abridge[T any](items []T, most int) (first []T, rest string) {
	if len(items) <= most+1 {
		return items, ""
	}
	return items[:most], fmt.Sprintf("... and %d more", len(items)-most)
}

// A listing is changed lines under a heading.
type listing struct {
	heading string
	lines   []Line
}

func (r *Report) listings() []listing {
	return []listing{
		{"Changed, and never ran", r.NeverRan},
		{"Changed and ran, but made no difference", r.NoEffect},
	}
}
