// Package script runs test scripts against an edge whose origins, clock and
// scheduler are all simulated.
//
// Package testscript reads the lines and runs its own builtins; this package
// adds the commands that drive the edge. A session is one run of one script.
// There is more than one when an update is confirmed, or placements explored.
package script

import (
	"context"
	"maps"
	"slices"
	"strings"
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
	// Debug, if set, is told of each command and of each request.
	Debug func(command source.Span, finished *trace.Trace)
}

// Run runs a script. Its error is never the script's fault: the service on disk
// could not be read, or ctx ended.
func Run(ctx context.Context, src *source.File, o Options) (report.Result, error) {
	script, err := read(src)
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
	if len(s.edits) > 0 {
		// An update counts only if the script then passes as it stands.
		updated := script.Edited(s.edits)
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

const notUpdated = "--update wrote nothing, for the script would still fail"

// read refuses an unknown command before any has run, even on a line that a
// condition would skip.
func read(src *source.File) (*archive.Archive, error) {
	script, err := archive.Read(src)
	if err != nil {
		return nil, err
	}
	known := slices.AppendSeq(slices.Clone(builtins), maps.Keys(commands()))
	for _, c := range script.Commands {
		name := c.Words[0]
		if name.Varies || slices.Contains(known, name.Text) {
			continue
		}
		f := unknown("command", name.Text, known)
		if name.Text == "!" && !c.Negated || name.IsCondition() && len(c.Words) == 1 && !c.Negated {
			f = report.Failf("%s must be followed by a command", name.Text)
		} else if name.IsCondition() {
			f = report.Failf("a condition comes before the !").Helpf("write %s ! and then the command", name.Text)
		} else if rest, glued := strings.CutPrefix(name.Text, "!"); glued && rest != "" {
			f = report.Failf("! must stand alone, before a command").Helpf("write ! %s", rest)
		}
		f.Span = name.Span
		return nil, f
	}
	return script, nil
}

// builtins are testscript's own commands.
var builtins = []string{
	"cd", "chmod", "cmp", "cmpenv", "cp", "env", "exec", "exists", "grep", "kill", "mkdir", "mv", "rm",
	"skip", "stderr", "stdin", "stdout", "stop", "symlink", "ttyin", "ttyout", "unix2dos", "unquote", "wait",
}

// asserts reports whether a command is there to check something.
func asserts(c *archive.Command) bool {
	return c.Negated || slices.Contains([]string{"expect", "cmp", "cmpenv", "exec", "exists", "grep", "stderr", "stdout", "ttyout"}, c.Name())
}
