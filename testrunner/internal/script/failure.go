package script

import (
	"cmp"
	"errors"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/report"
)

// fail records the session's first failure. A nil error is none.
func (s *session) fail(err error) {
	if err == nil || s.failure != nil {
		return
	}
	if fatal, ok := errors.AsType[fatalError](err); ok {
		s.fatal = fatal.error
	}
	s.failure = s.placed(asFailure(err))
}

// placed points a failure that has no place yet at the current command.
func (s *session) placed(f *report.Failure) *report.Failure {
	if c := s.at.Load(); c != nil && f.Span.File == nil {
		f.Span = c.Span
	}
	return f
}

// A fatalError ends the whole run, since no script is to blame for it.
type fatalError struct{ error }

func bug(panicked any) error {
	f := report.Failf("internal error: %v", panicked).Helpf("this is a bug in vcl: please report it, with the script")
	f.Output = string(debug.Stack())
	return f
}

// builtinFailure recovers a failure of testscript's, which arrives only as a
// log: the line, what the command printed, and "FAIL: path:line: message".
func (s *session) builtinFailure(t *host) *report.Failure {
	heading := "FAIL: " + t.path + ":"
	at := strings.LastIndex(t.log, heading)
	if at < 0 {
		return report.Failf("%s", t.reason)
	}
	number, message, _ := strings.Cut(strings.TrimSpace(t.log[at+len(heading):]), ": ")
	message, more, _ := strings.Cut(message, "\n")
	line, _ := strconv.Atoi(number)
	f := &report.Failure{Message: message, Span: s.script.Source.Line(max(line, 1))}
	if s.badCondition != nil {
		s.badCondition.Span = f.Span
		return s.badCondition
	}
	if c := s.at.Load(); c != nil && c.Line == line {
		f.Span = c.Span
		if echo := strings.LastIndex(t.log[:at], "["+marker); echo >= 0 {
			_, f.Output, _ = strings.Cut(t.log[echo:at], "\n")
		}
		f.Output = cmp.Or(s.searched, f.Output)
		if slices.ContainsFunc(c.Words, func(w archive.Word) bool { return w.Text == "stdout" }) {
			s.describeLast(f)
		}
	}
	f.Output = clipLines(f.Output + more)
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

func asFailure(err error) *report.Failure {
	if f, ok := errors.AsType[*report.Failure](err); ok {
		return f
	}
	if d, ok := errors.AsType[diag.Diagnostic](err); ok {
		return &report.Failure{Message: d.Message, Span: d.Span, Help: d.Help}
	}
	return report.Failf("%v", err)
}
