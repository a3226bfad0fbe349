package script

import (
	"slices"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/report"
)

// A verdict is what a session has found so far.
type verdict struct {
	// failures has more than one only for the rows of a loop.
	failures []*report.Failure
	// stopped says that a failure keeps further commands from running.
	stopped bool
	// fatal ends the whole run.
	fatal error

	asserted bool
	warnings diag.List
	// edits are what --update would change in the script.
	edits []diag.Edit
}

func (v *verdict) fail(f *report.Failure) { v.failures, v.stopped = append(v.failures, f), true }

// resume lets the next row run, unless it could only fail in the same way.
func (v *verdict) resume() bool {
	if !v.stopped {
		return true
	}
	if refused := v.failures[len(v.failures)-1].Causes != nil; refused || v.fatal != nil {
		return false
	}
	v.stopped = false
	return true
}

// warn records a warning once, however often its line runs.
func (v *verdict) warn(d diag.Diagnostic) {
	same := func(have diag.Diagnostic) bool { return have.Error() == d.Error() }
	if d.Severity = diag.Warning; !slices.ContainsFunc(v.warnings, same) {
		v.warnings = append(v.warnings, d)
	}
}

// report fills in a result, and passes its texts through abridge.
func (v *verdict) report(result *report.Result, abridge func(string) string) {
	result.Warnings = v.warnings
	for i, f := range v.failures {
		if i == 0 && len(v.edits) > 0 {
			f.Add("note", notUpdated)
		}
		f.Message, f.Output = abridge(f.Message), abridge(f.Output)
		for i := range f.Facts {
			f.Facts[i].Text = abridge(f.Facts[i].Text)
		}
		result.Fail(f)
	}
}
