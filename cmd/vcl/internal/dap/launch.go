package dap

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/google/go-dap"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

// launchArguments are the keys of an editor's launch configuration.
type launchArguments struct {
	// Program is the script. Main and Config are as the flags of vcl test.
	Program     string `json:"program"`
	Main        string `json:"main"`
	Config      string `json:"config"`
	StopOnEntry bool   `json:"stopOnEntry"`
	NoDebug     bool   `json:"noDebug"`
}

// maxEvents bounds what is recorded, to about 700 MB.
const maxEvents = 500_000

var errTooLong = errors.New("the script runs too much VCL to record: copy the requests that matter into a shorter one")

func (s *server) launch(a *launchArguments) (any, error) {
	switch {
	case s.player != nil:
		return nil, errors.New("a script has been launched already")
	case a.Program == "":
		return nil, errors.New(`set "program" to the test script to debug, whose name ends in .txtar`)
	case project.KindOf(a.Program) != project.ScriptFile:
		return nil, fmt.Errorf("%s is not a test script: debug a .txtar file, with breakpoints in the VCL", a.Program)
	}
	ctx, cancel := context.WithCancelCause(s.ctx)
	defer cancel(nil)
	var commands []command
	o, events := s.options, 0
	o.Main, o.Project.Config = cmp.Or(a.Main, o.Main), cmp.Or(a.Config, o.Project.Config)
	if !a.NoDebug {
		o.Debug = func(at source.Span, finished *trace.Trace) {
			if finished == nil || commands == nil {
				commands = append(commands, command{at: at})
			}
			if last := &commands[len(commands)-1]; finished != nil {
				last.requests = append(last.requests, finished)
				if events += len(finished.Events); events > maxEvents {
					cancel(errTooLong)
				}
			}
		}
	}
	var results []report.Result
	runner := testrunner.New(o)
	for more, err := range runner.Run(ctx, []testrunner.File{{Path: a.Program, Name: filepath.Base(a.Program)}}) {
		if err != nil {
			return nil, cmp.Or(context.Cause(ctx), err)
		}
		results = append(results, more...)
	}

	var warnings strings.Builder
	for _, warning := range runner.Warnings() {
		_ = diag.Printer{}.Print(&warnings, warning) // a Builder takes everything
	}
	if warnings.Len() > 0 {
		s.print(warnings.String())
	}
	if a.NoDebug {
		s.player = newPlayer(&timeline{results: results}, false)
	} else {
		s.player = newPlayer(newTimeline(commands, results), a.StopOnEntry)
	}
	// Only now can a breakpoint be told whether its line runs.
	s.queueEvent("initialized", nil)
	return nil, nil
}

// moveHandler returns the handler of a request that moves along the timeline.
func (s *server) moveHandler(move func(*player) stopReason) handler {
	return decoding(func(*struct{}) (dap.ContinueResponseBody, error) {
		if s.ended() {
			return dap.ContinueResponseBody{}, errors.New("the script has ended")
		}
		s.report(move(s.player))
		return dap.ContinueResponseBody{AllThreadsContinued: true}, nil
	})
}

// report tells the editor what happened on the way to the present stop.
func (s *server) report(reason stopReason) {
	s.groups = nil
	if output := s.newOutput(); output != "" {
		s.print(output)
	}
	if !s.ended() {
		stopped := dap.StoppedEventBody{Reason: string(reason), ThreadId: thread, AllThreadsStopped: true}
		if failure := s.stops[s.now].failure; failure != nil {
			stopped.Reason, stopped.Text = string(atFailure), diag.Printable(failure.Message)
			stopped.Description = "Paused at a failure"
		}
		s.queueEvent("stopped", stopped)
		return
	}
	var verdict strings.Builder
	for _, result := range s.results {
		_ = new(report.Printer).Print(&verdict, result) // a Builder takes everything
	}
	s.print(verdict.String())
	s.queueEvent("exited", dap.ExitedEventBody{ExitCode: min(report.Count(s.results).Failed, 1)})
	s.queueEvent("terminated", nil)
}

func (s *server) exceptionInfo(*struct{}) (info dap.ExceptionInfoResponseBody, err error) {
	here, err := s.here()
	if err != nil || here.failure == nil {
		return info, cmp.Or(err, errors.New("nothing has failed here"))
	}
	lines := []string{diag.Printable(here.failure.Message)}
	for _, fact := range here.failure.Facts {
		lines = append(lines, fact.Label+": "+diag.Printable(fact.Text))
	}
	info.ExceptionId, info.Description, info.BreakMode = "test failure", strings.Join(lines, "\n"), "always"
	return info, nil
}
