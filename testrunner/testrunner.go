// Package testrunner runs the tests of a Fastly VCL service.
//
// [Find] lists the test files and a [Runner] runs them, several at once, each
// on an edge of its own whose origins are mocks and whose clock is virtual.
// Results come in the order of the files, and are the same on every run but for
// their timings. Package report shows them; package coverage counts what ran.
//
// A script may run programs, with the rights of its caller. Nothing else that
// a test does dials a backend or writes outside a temporary folder.
package testrunner

import (
	"cmp"
	"context"
	"iter"
	"os"
	"regexp"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/coverage"
	"github.com/vcl/vcl/testrunner/internal/fiddle"
	"github.com/vcl/vcl/testrunner/internal/script"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/internal/unit"
	"github.com/vcl/vcl/testrunner/report"
)

// Options say how tests are run. The zero Options run them all, plainly.
type Options struct {
	// Main is the service of the tests that bring none. Without it, each takes
	// the nearest vcl.toml.
	Main    string
	Project project.Options
	// Run, if set, leaves out the tests whose names it does not match.
	Run *regexp.Regexp
	// Tags are those that a unit test's @tag may ask for.
	Tags []string
	// Parallel is how many files run at once. Zero is one for each processor.
	Parallel int
	// Timeout bounds each script, unless it is zero.
	Timeout time.Duration
	// Coverage, if set, is told what the tests run.
	Coverage *coverage.Profile

	// Budget is how many cases the search for each house rule may try, or zero for the [DefaultBudget].
	Budget int

	// Verbose fills in each result's Log.
	Verbose bool
	// Update has scripts expect what they get, by [report.Result.Updated].
	Update bool
	// Explore replays each script under the other placements that Fastly could
	// choose, and fails it if a client could tell. The headers of ExploreIgnore
	// may differ, as may those with which Fastly tells what its caches did.
	Explore       bool
	ExploreIgnore []string

	// Debug, if set, is called as each command or row of a script starts, with no trace,
	// and again for each request that finishes during it, with a trace of the
	// detail [trace.Steps]. Scripts that run in parallel call it in parallel.
	Debug func(command source.Span, finished *trace.Trace)
}

// A Runner runs tests. It reads a service on disk once, so an edit needs a new Runner.
type Runner struct {
	options  Options
	services *services.Loader
}

// New returns a runner.
func New(o Options) *Runner {
	return &Runner{o, &services.Loader{Main: o.Main, Project: o.Project}}
}

// Paths returns the files of the services on disk that tests have used so far,
// and those that were looked for: what to watch, besides the tests themselves.
func (r *Runner) Paths() []string { return r.services.Paths() }

// Warnings returns what the services used so far lack, such as a setting of a
// Terraform plan that is not modelled.
func (r *Runner) Warnings() diag.List { return r.services.Warnings() }

type outcome struct {
	results []report.Result
	err     error
}

// Run yields the results of each file in turn, which are none if [Options.Run]
// left its tests out. An error ends the run, and is never a test's own fault:
// a file or a config could not be read, or ctx ended.
func (r *Runner) Run(ctx context.Context, files []File) iter.Seq2[[]report.Result, error] {
	return func(yield func([]report.Result, error) bool) {
		tempDir, err := os.MkdirTemp("", "vcl-test-")
		if err != nil {
			yield(nil, err)
			return
		}
		defer os.RemoveAll(tempDir)
		var workers sync.WaitGroup
		defer workers.Wait()
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()

		outcomes := make([]chan outcome, len(files))
		for i := range outcomes {
			outcomes[i] = make(chan outcome, 1)
		}
		var taken atomic.Int64
		for range min(cmp.Or(max(r.options.Parallel, 0), runtime.GOMAXPROCS(0)), len(files)) {
			workers.Go(func() {
				for i := taken.Add(1) - 1; i < int64(len(files)); i = taken.Add(1) - 1 {
					results, err := r.runFile(ctx, files[i], tempDir)
					outcomes[i] <- outcome{results, err}
				}
			})
		}
		for _, next := range outcomes {
			if o := <-next; !yield(o.results, o.err) || o.err != nil {
				return
			}
		}
	}
}

func (r *Runner) runFile(ctx context.Context, f File, tempDir string) ([]report.Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	switch k, _ := kindOf(f.Path); k {
	case scriptTest:
		return r.runScript(ctx, f, tempDir)
	case fiddleTest:
		return r.runFiddle(ctx, f)
	case unitTest:
		return r.runUnitTests(f)
	}
	return nil, notATest(f.Path)
}

func (r *Runner) runUnitTests(f File) ([]report.Result, error) {
	o := r.options
	file, err := project.Disk().Read(f.Path)
	if err != nil {
		return nil, err
	}
	if o.Run != nil && f.matches(o.Run) {
		o.Run = nil
	}
	return unit.Run(file, unit.Options{
		Services: r.services, Run: o.Run, Tags: o.Tags, Coverage: o.Coverage, Verbose: o.Verbose,
	})
}

func (r *Runner) runFiddle(ctx context.Context, f File) ([]report.Result, error) {
	o := r.options
	file, err := project.Disk().Read(f.Path)
	if err != nil {
		return nil, err
	}
	if o.Run != nil && f.matches(o.Run) {
		o.Run = nil
	}
	options := fiddle.Options{
		Services: r.services, Run: o.Run, Timeout: o.Timeout, Coverage: o.Coverage, Verbose: o.Verbose,
	}
	results := fiddle.Run(ctx, file, options)
	return results, ctx.Err()
}

func (r *Runner) runScript(ctx context.Context, f File, tempDir string) ([]report.Result, error) {
	o, start := r.options, time.Now()
	if o.Run != nil && !f.matches(o.Run) {
		return nil, nil
	}
	file, err := project.Disk().Read(f.Path)
	if err != nil {
		return nil, err
	}
	result, err := script.Run(ctx, file, script.Options{
		Services: r.services, TempDir: tempDir, Timeout: o.Timeout, Coverage: o.Coverage, Budget: o.Budget,
		Verbose: o.Verbose, Update: o.Update, Explore: o.Explore, ExploreIgnore: o.ExploreIgnore,
		Debug: o.Debug,
	})
	if err != nil {
		return nil, err
	}
	result.Elapsed = time.Since(start)
	return []report.Result{result}, nil
}
