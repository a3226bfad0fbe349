// Package script runs test scripts against an edge whose origins, clock and
// scheduler are all simulated.
//
// A script is read into a plan, and a session is one run of that plan, on a rig
// of its own. There is more than one when an update is confirmed, or placements
// are explored. Package testscript expands each line and runs its own builtins;
// this package adds the commands that drive the edge. One run of testscript is
// a pass: a session has one for the script, and one for each row of a loop.
package script

import (
	"context"
	"slices"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/coverage"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/report"
)

// Options are what the scripts of a run share.
type Options struct {
	Services *services.Loader
	// TempDir holds the work folders.
	TempDir string
	// Timeout bounds each session, unless it is zero.
	Timeout  time.Duration
	Coverage *coverage.Profile // or nil

	Verbose, Update, Explore bool
	// ExploreIgnore names more headers that may differ between placements.
	ExploreIgnore []string
	// Budget is how many cases the search for each house rule may try, or zero for the usual.
	Budget int
	// Debug, if set, is told of each command and of each request.
	Debug func(command source.Span, finished *trace.Trace)
}

// Run runs a script. Its error is never the script's fault: the service on disk
// could not be read, or ctx ended.
func Run(ctx context.Context, src *source.File, o Options) (report.Result, error) {
	script, err := read(src, o.Services)
	if err != nil {
		result := report.Result{File: src.Name}
		result.Fail(asFailure(err))
		return result, nil
	}
	s := newSession(script, o, asWritten)
	result, err := s.play(ctx)
	if err != nil || result.Status != report.Passed {
		return result, err
	}
	if len(s.verdict.edits) > 0 {
		// An update counts only if the script then passes as it stands.
		updated := script.Edited(s.verdict.edits)
		o.Update, o.Coverage = false, nil
		if result, err = Run(ctx, updated, o); result.Status == report.Passed {
			result.Updated = updated.Text
		} else if len(result.Failures) > 0 {
			result.Failures[0].Add("note", notUpdated)
		}
		return result, err
	}
	if o.Explore {
		var found []*report.Failure
		if found, err = explore(ctx, s); len(found) > 0 {
			result.Fail(found...)
		}
	}
	return result, err
}

const (
	notUpdated       = "--update wrote nothing, for the script would still fail"
	sharedNotUpdated = "--update leaves alone what rows share, and what is included"
)

// builtins are testscript's own commands.
var builtins = []string{
	"cd", "chmod", "cmp", "cmpenv", "cp", "env", "exec", "exists", "grep", "kill", "mkdir", "mv", "rm",
	"skip", "stderr", "stdin", "stdout", "stop", "symlink", "ttyin", "ttyout", "unix2dos", "unquote", "wait",
}

// asserts reports whether a command is there to check something.
func asserts(c *archive.Command) bool {
	checks := []string{"expect", "always", "cmp", "cmpenv", "exec", "exists", "grep", "stderr", "stdout", "ttyout"}
	return c.Negated || slices.Contains(checks, c.Name())
}
