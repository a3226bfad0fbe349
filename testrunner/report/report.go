// Package report holds the results of tests, and writes them for people and
// for machines.
//
// A [Result] says nothing of the kind of test that it came from. A [Printer]
// shows results as they arrive; [JSON] and [JUnit] write a whole run.
package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A Status is how a test ended.
type Status string

// The statuses.
const (
	Passed  Status = "pass"
	Failed  Status = "fail"
	Skipped Status = "skip"
)

// A Result is the outcome of one test.
type Result struct {
	File string
	// Name tells apart the tests of one file. It is empty if the file is one test.
	Name    string
	Status  Status
	Elapsed time.Duration
	// Reason says why the test was skipped.
	Reason   string
	Failures []*Failure
	// Warnings do not fail the test: an expectation that cannot fail, say.
	Warnings diag.List
	// Log tells what the test did, if that was asked for.
	Log string
	// Updated, if not empty, is the text that File must have for the test to pass.
	// Writing it is left to the caller.
	Updated string
}

// Fail marks the test as failed.
func (r *Result) Fail(failures ...*Failure) {
	r.Status, r.Failures = Failed, append(r.Failures, failures...)
}

// A Failure is one reason why a test failed. Only Message is always there.
type Failure struct {
	// Message stands alone.
	Message string
	// Span is the place in the test, and Related are the places in the VCL.
	Span    source.Span
	Related []diag.Related
	// Facts are what a reader needs to know, such as "want", "got" and "flow".
	Facts []Fact
	// Output is a diff, or what a program printed.
	Output string
	// Help is something to type.
	Help string
	// Causes are the errors for which a service was refused.
	Causes diag.List
}

// A Fact is a line of a failure's explanation.
type Fact struct{ Label, Text string }

// Failf returns a failure with a formatted message.
func Failf(format string, args ...any) *Failure {
	return &Failure{Message: fmt.Sprintf(format, args...)}
}

func (f *Failure) Error() string { return f.Message }

// Add appends a fact.
func (f *Failure) Add(label, text string) *Failure {
	f.Facts = append(f.Facts, Fact{label, text})
	return f
}

// Helpf says what to type.
func (f *Failure) Helpf(format string, args ...any) *Failure {
	f.Help = fmt.Sprintf(format, args...)
	return f
}

// Totals counts tests by status.
type Totals struct {
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Skipped int `json:"skipped"`
}

// Count returns the totals of results.
func Count(results []Result) Totals {
	var t Totals
	for _, r := range results {
		switch r.Status {
		case Passed:
			t.Passed++
		case Failed:
			t.Failed++
		case Skipped:
			t.Skipped++
		}
	}
	return t
}

func (t Totals) String() string {
	parts := []string{fmt.Sprintf("%d passed", t.Passed)}
	if t.Failed > 0 {
		parts = append(parts, fmt.Sprintf("%d failed", t.Failed))
	}
	if t.Skipped > 0 {
		parts = append(parts, fmt.Sprintf("%d skipped", t.Skipped))
	}
	return strings.Join(parts, ", ")
}
