// Package unit runs tests of single subroutines, written in falco's format.
package unit

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/coverage"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/internal/sim"
	"github.com/vcl/vcl/testrunner/report"
)

// Options are what the files of a run share.
type Options struct {
	Services *services.Loader
	// Run, if set, leaves out the tests whose names it does not match.
	Run      *regexp.Regexp
	Tags     []string
	Coverage *coverage.Profile // or nil
	Verbose  bool
}

// Run runs a file's tests. Its error says that the service could not be read.
func Run(file *source.File, o Options) ([]report.Result, error) {
	service, err := o.Services.ForUnitTests(file.Name)
	if errors.Is(err, services.ErrNone) {
		return failed(file, report.Failf("%v", err).Helpf("pass --main FILE, or write a vcl.toml with vcl init")), nil
	} else if err != nil {
		return nil, err
	}
	program, suites, found := check.UnitTests(service, file)
	if found.Worst() == diag.Error {
		errs := services.Errors(found)
		message := "the tests or their service were refused: " + errs.Error()
		return failed(file, &report.Failure{Message: message, Causes: errs}), nil
	}
	o.Services.Warn(found)
	if len(suites) == 0 {
		const help = "add a sub that calls assert.equal, or another assertion"
		return failed(file, report.Failf("the file has no test").Helpf(help)), nil
	}
	if o.Coverage != nil {
		o.Coverage.AddProgram(program, "")
	}
	var results []report.Result
	for _, suite := range suites {
		request, err := localserve.NewUnit(program, sim.Start())
		if err != nil {
			return nil, err
		}
		results = append(results, o.runSuite(request, suite)...)
	}
	return results, nil
}

func failed(file *source.File, why *report.Failure) []report.Result {
	result := report.Result{File: file.Name}
	result.Fail(why)
	return []report.Result{result}
}

func (o Options) runSuite(request *localserve.Unit, suite *check.Suite) (results []report.Result) {
	for _, test := range suite.Tests {
		for state := range test.Scope.States() {
			start := time.Now()
			result := report.Result{
				File: test.Sub.Span.File.Name, Name: title(suite, test, state), Status: report.Passed,
			}
			if o.Run != nil && !o.Run.MatchString(result.Name) && !o.Run.MatchString(test.Sub.Name) {
				continue
			}
			if result.Reason = o.reasonToSkip(test); result.Reason != "" {
				result.Status = report.Skipped
			} else {
				if o.runSub(request, suite.Before[state], state, &result) {
					o.runSub(request, test.Sub, state, &result)
				}
				o.runSub(request, suite.After[state], state, &result)
				if result.Status == report.Passed {
					result.Warnings = vacuities(test.Sub, suite.Before[state], suite.After[state])
				}
			}
			result.Elapsed = time.Since(start)
			results = append(results, result)
		}
	}
	return results
}

func title(suite *check.Suite, test *check.Test, state builtin.State) string {
	name := test.Title
	if suite.Name != "" {
		name = suite.Name + "/" + name
	}
	if test.Scope != state.Scope() {
		name += " [" + state.String() + "]"
	}
	return name
}

func (o Options) reasonToSkip(test *check.Test) string {
	holds := func(tag string) bool {
		name, negated := strings.CutPrefix(tag, "!")
		return slices.Contains(o.Tags, name) != negated
	}
	switch {
	case test.Skip:
		return "@skip"
	case len(test.Tags) > 0 && !slices.ContainsFunc(test.Tags, holds):
		return "@tag: " + strings.Join(test.Tags, ", ")
	}
	return ""
}

// runSub reports whether sub, which may be nil, ran to its end.
func (o Options) runSub(request *localserve.Unit, sub *check.Sub, state builtin.State, result *report.Result) bool {
	if sub == nil {
		return true
	}
	story, err := request.Run(sub, state)
	if o.Coverage != nil {
		o.Coverage.AddTrace(story)
	}
	for _, e := range story.Events {
		if e.Kind == trace.Log && (o.Verbose || err != nil) {
			result.Log += fmt.Sprintf("log %s  (%s)\n", diag.Printable(e.Value), diag.Printable(e.Span.String()))
		}
	}
	if err != nil {
		result.Fail(explain(err, sub, story))
	}
	return err == nil
}

func explain(err error, sub *check.Sub, story *trace.Trace) *report.Failure {
	if d, ok := errors.AsType[diag.Diagnostic](err); ok {
		return &report.Failure{Message: d.Message, Span: d.Span}
	}
	mismatch, ok := errors.AsType[*localserve.Mismatch](err)
	if !ok {
		return &report.Failure{Message: err.Error(), Span: sub.NameSpan}
	}
	f := &report.Failure{Message: mismatch.Message, Span: mismatch.Span}
	_, arguments, _ := strings.Cut(mismatch.Span.Text(), "(")
	subject, _, _ := strings.Cut(strings.TrimSuffix(arguments, ")"), ",")
	for _, e := range slices.Backward(story.Events) {
		if e.Kind == trace.Write && strings.EqualFold(e.Name, strings.TrimSpace(subject)) && !e.Span.File.Builtin {
			f.Related = []diag.Related{{Span: e.Span, Message: "last written here"}}
			break
		}
	}
	return f.Add("want", mismatch.Want).Add("got", mismatch.Got)
}
