package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
	"github.com/vcl/vcl/cmd/vcl/internal/children"
	findings "github.com/vcl/vcl/cmd/vcl/internal/report"
	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/coverage"
	"github.com/vcl/vcl/testrunner/report"
)

func testCommand() *cli.Command {
	return &cli.Command{
		Name:      "test",
		Usage:     "run test scripts against a local POP",
		ArgsUsage: "[PATH...]",
		Description: `Runs each *.txtar script on a fresh POP with mock origins and a virtual clock,
the unit tests in each *.test.vcl file, which has falco's format, and the specs
of Fastly Fiddle: *.fiddle.json, or any .json or .js file that is named.

  vcl test                       run every test here and below
  vcl test --run purge -v        run some, and show each request's trace
  vcl test --generate tests      write tests that cover the service
  vcl test --explore             find answers that depend on where a request lands
  vcl test --cover-min 80        fail unless 80% of the statements run`,
		Flags: append(projectFlags(),
			mainFlag("test the service in `FILE`, if the test has none of its own"),
			&cli.StringFlag{
				Name: "generate", Usage: "write scripts to `DIR` that pass on the service as it is", TakesFile: true,
			},
			budgetFlag(),
			&cli.StringFlag{Name: "run", Usage: "run only the tests whose names match `REGEX`"},
			&cli.StringSliceFlag{
				Name: "tag", Aliases: []string{"t"}, Usage: "run the unit tests whose @tag asks for `TAG`",
			},
			&cli.StringFlag{Name: "shard", Usage: "run part `I/N` of the files, counting from 1"},
			switchFlag("verbose", "show the trace of each request", "v"),
			switchFlag("watch", "run again whenever a test or the service is saved"),
			switchFlag("update", "rewrite expected values and cmp files to what the tests get"),
			switchFlag("explore", "replay each script under the other placements that Fastly could choose"),
			&cli.StringSliceFlag{Name: "explore-ignore", Usage: "let `HEADER` differ between placements"},
			choiceFlag("format", "report in `FORMAT`", "pretty", "json", "junit"),
			&cli.DurationFlag{
				Name: "timeout", Value: time.Minute,
				Usage: "fail a script that takes longer than `DURATION`; 0 for no limit",
			},
			&cli.IntFlag{Name: "parallel", Usage: "run `N` files at once", DefaultText: "one for each processor"},
			switchFlag("cover", "show which statements, branches and states ran"),
			&cli.StringFlag{
				Name: "coverprofile", Usage: "write coverage to `FILE`: HTML if it ends in .html, else LCOV",
				TakesFile: true,
			},
			&cli.StringFlag{Name: "coverhtml", Usage: "write coverage to `FILE` as HTML", TakesFile: true},
			&cli.Float64Flag{
				Name: "cover-min", Usage: "fail unless `PERCENT` of the statements run", DefaultText: "none",
			},
		),
		Action: runTest,
	}
}

// A testRun is one call of "vcl test".
type testRun struct {
	paths         []string
	options       testrunner.Options
	shard, format string
	cover         coverRequest
	out           *terminal
	// loadFailed says that the last run ended at a file that it could not read.
	loadFailed bool
}

func runTest(c *cli.Context) error {
	r, err := newTestRun(c)
	if err != nil {
		return err
	}
	collectSeldom()
	ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	if c.IsSet("generate") {
		return generate(ctx, c, r.paths)
	}
	inherited := children.List()
	defer func() {
		if ctx.Err() != nil {
			children.End(inherited)
		}
	}()
	if c.Bool("watch") {
		return r.watch(ctx)
	}
	_, err = r.once(ctx)
	return err
}

func newTestRun(c *cli.Context) (r *testRun, err error) {
	r = &testRun{
		paths: c.Args().Slice(), shard: c.String("shard"), format: c.String("format"), out: stdout(),
		options: testrunner.Options{
			Main: c.String("main"), Project: projectOptions(c), Tags: c.StringSlice("tag"),
			Parallel: c.Int("parallel"), Timeout: c.Duration("timeout"), Budget: c.Int("budget"),
			Verbose: c.Bool("verbose"), Update: c.Bool("update"),
			Explore: c.Bool("explore"), ExploreIgnore: c.StringSlice("explore-ignore"),
		},
	}
	if len(r.paths) == 0 {
		r.paths = []string{"."}
	}
	if r.options.Parallel < 0 || r.options.Timeout < 0 {
		return nil, errors.New("--parallel and --timeout cannot be negative")
	}
	if err := refuseBesidePlan(c, r.options.Main); err != nil {
		return nil, err
	}
	if c.IsSet("run") {
		if r.options.Run, err = regexp.Compile(c.String("run")); err != nil {
			return nil, fmt.Errorf("--run: %w", err)
		}
	}
	r.cover, err = newCoverRequest(c)
	return r, err
}

// once runs the tests and reports on them. It returns the files of the services that they used.
func (r *testRun) once(ctx context.Context) (used []string, err error) {
	start := time.Now()
	files, unread := r.find()
	if unread != nil && len(files) == 0 {
		return nil, unread
	}
	options := r.options
	if r.cover.wanted {
		options.Coverage = new(coverage.Profile)
	}
	runner, printer := testrunner.New(options), &report.Printer{Paint: r.out.paint}
	results, err := r.collect(ctx, runner, files, printer)
	r.loadFailed = err != nil
	stderr().diagnostics(runner.Warnings())
	switch {
	case ctx.Err() != nil:
		err = errors.New("interrupted")
	case err == nil && len(results) == 0 && r.shard == "":
		err = found("no test matches --run %s", r.options.Run)
	case err == nil:
		err = r.summarize(results, options.Coverage, printer, time.Since(start))
	}
	return runner.Paths(), errors.Join(err, unread)
}

func (r *testRun) find() ([]testrunner.File, error) {
	files, err := testrunner.Find(r.paths...)
	switch {
	case err != nil && len(files) == 0:
		return nil, err
	case len(files) == 0:
		return nil, found("found no test in %s; a script's name ends in .txtar, and vcl init writes a first one",
			strings.Join(r.paths, ", "))
	case r.shard != "":
		part, badShard := testrunner.Shard(files, r.shard)
		return part, errors.Join(err, badShard)
	}
	return files, err
}

func (r *testRun) collect(
	ctx context.Context, runner *testrunner.Runner, files []testrunner.File, printer *report.Printer,
) (all []report.Result, err error) {
	out := io.Discard
	if r.format == "pretty" {
		out = r.out
	}
	status, done := stderr(), 0
	defer status.progress("")
	status.progress(fmt.Sprintf("0 of %d files", len(files)))
	for results, err := range runner.Run(ctx, files) {
		status.progress("")
		for _, result := range results {
			if result.Updated != "" {
				err = errors.Join(err, atomicfile.Replace(result.File, result.Updated))
			}
			err = errors.Join(err, printer.Print(out, result))
		}
		if err != nil {
			return nil, err
		}
		all, done = append(all, results...), done+1
		status.progress(fmt.Sprintf("%d of %d files", done, len(files)))
	}
	return all, nil
}

func (r *testRun) summarize(
	results []report.Result, profile *coverage.Profile, printer *report.Printer, elapsed time.Duration,
) (err error) {
	var covered *coverage.Summary
	if profile != nil {
		covered = profile.Summary()
	}
	var text strings.Builder
	switch r.format {
	case "json":
		err = report.JSON(&text, results, covered)
		fmt.Fprint(r.out, findings.InertJSON(text.String()))
	case "junit":
		err = errors.Join(report.JUnit(&text, results), showCoverage(os.Stderr, covered))
		fmt.Fprint(r.out, findings.InertXML(text.String()))
	default:
		err = errors.Join(showCoverage(r.out, covered), printer.Summary(r.out, results, elapsed))
	}
	if err == nil && profile != nil {
		err = r.cover.writeAndCheck(profile, covered)
	}
	if err == nil && report.Count(results).Failed > 0 {
		return errFound
	}
	return err
}
