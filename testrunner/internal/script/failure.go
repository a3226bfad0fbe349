package script

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

// A fatalError ends the whole run, since no script is to blame for it.
type fatalError struct{ error }

func failAt(span source.Span, format string, args ...any) *report.Failure {
	f := report.Failf(format, args...)
	f.Span = span
	return f
}

// unknown refuses a name, and suggests the one that was meant or lists them all.
func unknown(kind, name string, known []string) *report.Failure {
	if near := diag.Nearest(name, slices.Values(known)); near != "" {
		return report.Failf("unknown %s %s; did you mean %s?", kind, name, near)
	}
	f := report.Failf("unknown %s %s", kind, cmp.Or(name, "''"))
	if len(known) > 0 {
		f.Helpf("use one of: %s", strings.Join(slices.Sorted(slices.Values(known)), " "))
	}
	return f
}

func asFailure(err error) *report.Failure { return rig.Failure(err) }
