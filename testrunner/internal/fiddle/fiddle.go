// Package fiddle runs the specs of Fastly Fiddle, with their own assertions.
//
// Fiddle runs a spec on Fastly, against real origins. Here nothing is dialled, so
// a stand-in answers for them: as httpbin does where that is known, and otherwise
// with a guess. To keep a guess from deciding a test, each scenario runs twice,
// with guesses that differ in every way. What comes out the same both times is
// the service's own doing, and is judged. What does not, cannot be judged, and
// fails by name. One thing more is sure: text that is found both times is there.
package fiddle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/coverage"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/jsdata"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/report"
)

// Options are what the specs of a run share.
type Options struct {
	Services *services.Loader
	// Run, if set, leaves out the scenarios whose names it does not match.
	Run *regexp.Regexp
	// Timeout bounds each scenario, unless it is zero.
	Timeout  time.Duration
	Coverage *coverage.Profile // or nil
	Verbose  bool
}

// Run returns a result for each scenario of a file.
func Run(ctx context.Context, file *source.File, o Options) (results []report.Result) {
	specs, err := o.read(file)
	if err != nil {
		result := report.Result{File: file.Name}
		result.Fail(rig.Failure(err))
		return []report.Result{result}
	}
	for _, s := range specs {
		for _, scene := range s.scenarios {
			if o.Run == nil || o.Run.MatchString(scene.name) {
				start := time.Now()
				result := report.Result{File: file.Name, Name: scene.name, Status: report.Passed}
				o.test(ctx, s, scene, &result)
				result.Elapsed = time.Since(start)
				results = append(results, result)
			}
		}
	}
	return results
}

func (o Options) read(file *source.File) (specs []*spec, err error) {
	handed, err := jsdata.Read(file, func(path string) (*source.File, error) {
		o.Services.Watch(path)
		return project.Disk().Read(path)
	})
	if err != nil {
		return nil, err
	}
	for _, values := range handed {
		if len(values) > 0 { // in a call, the spec comes after its name
			s, err := readSpec(values[len(values)-1])
			if err != nil {
				return nil, err
			}
			specs = append(specs, s)
		}
	}
	if specs == nil {
		return nil, diag.Diagnostic{Span: file.Line(1), Message: "the file holds no Fiddle spec"}
	}
	return specs, nil
}

func (o Options) test(ctx context.Context, s *spec, scene scenario, result *report.Result) {
	if o.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, o.Timeout, fmt.Errorf("the scenario timed out after %v", o.Timeout))
		defer cancel()
	}
	if !slices.ContainsFunc(scene.requests, func(r request) bool { return len(r.tests) > 0 }) {
		f := report.Failf("the fiddle asserts nothing").Helpf(`give a request "tests": ["clientFetch.status is 200"]`)
		f.Span = scene.span
		result.Fail(f)
		return
	}
	first, second := newTrial(s, guesses()[0], o), newTrial(s, guesses()[1], Options{Services: o.Services})
	var firstGuessed source.Span
	for _, req := range scene.requests {
		one, errOne := first.send(ctx, req)
		other, errOther := second.send(ctx, req)
		if err := cmp.Or(errOne, errOther); err != nil {
			f := rig.Failure(err)
			f.Span = cmp.Or(f.Span, req.span)
			result.Fail(f)
			break
		}
		if first.origins.unknown != nil {
			firstGuessed = cmp.Or(firstGuessed, req.span)
		}
		for _, test := range req.tests {
			if f := judge(test, one.data, other.data); f != nil {
				f.Span = test.Original()
				result.Fail(explain.Request(f, one.trace, explain.Blame{}))
			}
		}
	}
	result.Log = first.log.String()
	if unknown := first.origins.unknown; unknown != nil {
		result.Warnings = append(result.Warnings, diag.Diagnostic{
			Severity: diag.Warning, Rule: "guessed-origin", Span: cmp.Or(firstGuessed, scene.span),
			Message: "no origin is dialled, so the answer was guessed for " + explain.Clip(strings.Join(unknown, ", ")),
			Note:    "an assertion passed only if it held both for a cacheable 200 and for a private 404",
			Help:    "to say what the origin answers, write a script",
		})
	}
}

// judge returns nil if an assertion holds, given the results under each guess.
func judge(test source.Span, one, other *jsdata.Value) *report.Failure {
	cannot := func(why error) *report.Failure { return report.Failf("cannot judge %s: %v", test.Text(), why) }
	a, err := parseAssertion(test.Text())
	if err != nil {
		return cannot(err)
	}
	var got [2]string
	var held [2]bool
	for i, data := range []*jsdata.Value{one, other} {
		target, err := a.find(data)
		if err == nil {
			got[i] = describe(target)
			held[i], err = a.heldBy(target)
		}
		if err != nil {
			return cannot(err)
		}
	}
	heldBothTimes, foundPart := held[0] && held[1], a.comparison.finds && !a.negated
	switch settled := got[0] == got[1]; {
	case heldBothTimes && (settled || foundPart):
		return nil
	case !settled:
		return cannot(errors.New("it depends on what the origin answers, and none is dialled")).
			Helpf("to say what the origin answers, write a script")
	}
	f := report.Failf("%s does not hold", test.Text()).Add("got", explain.Show(got[0]))
	if explain.IsLong(got[0]) {
		f.Output = explain.ClipLines(got[0])
	}
	return f
}

func describe(v *jsdata.Value) string {
	var parts []string
	for _, item := range v.Items {
		parts = append(parts, describe(item))
	}
	for _, f := range v.Fields {
		parts = append(parts, f.Key+": "+describe(f.Value))
	}
	switch v.Kind {
	case jsdata.Null:
		return "nothing"
	case jsdata.Array, jsdata.Object:
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return v.Text
}

// A trial is a scenario's edge, with one guess for what origins answer.
type trial struct {
	Options
	spec     *spec
	rig      *rig.Rig
	origins  standIn
	shielded bool
	log      strings.Builder
}

// An outcome is what came of one request.
type outcome struct {
	trace *trace.Trace
	data  *jsdata.Value
}

func newTrial(s *spec, g guess, o Options) *trial {
	t := &trial{Options: o, spec: s, origins: standIn{guess: g, hosts: map[string]string{}}}
	for i, origin := range s.origins {
		t.origins.hosts[backendName(i)] = origin.Hostname()
	}
	t.rig = rig.New(rig.Options{Detail: trace.Statements, Observe: func(finished *trace.Trace) {
		if o.Coverage != nil {
			o.Coverage.AddTrace(finished)
		}
		if o.Verbose {
			explain.Narrate(&t.log, finished)
		}
	}})
	t.rig.Origins.Otherwise = t.origins.answer
	return t
}

func (t *trial) send(ctx context.Context, req request) (outcome, error) {
	if err := t.prepare(ctx, req); err != nil {
		return outcome{}, err
	}
	known := len(t.rig.History)
	exchanges := make([]*rig.Exchange, 1)
	var err error
	if req.follow {
		exchanges[0], err = t.rig.Follow(ctx, req.Request)
	} else {
		exchanges, err = t.rig.Send(ctx, req.Request)
	}
	if err != nil {
		return outcome{}, err
	}
	traces := slices.SortedFunc(slices.Values(t.rig.History[known:]), func(a, b *trace.Trace) int {
		return cmp.Compare(a.ID, b.ID) // as they began
	})
	return outcome{exchanges[0].Trace, results(req, exchanges[0], traces)}, nil
}

// prepare makes the edge what a request asks it to be.
func (t *trial) prepare(ctx context.Context, req request) error {
	if !t.rig.Running() || t.shielded != req.shielded {
		program, found := check.Service(t.spec.service(req.shielded))
		if found.Worst() == diag.Error {
			errs := services.Errors(found)
			return &report.Failure{Message: "the fiddle was refused: " + errs.Error(), Causes: errs}
		}
		if err := t.rig.Deploy(program); err != nil {
			return err
		}
		t.shielded = req.shielded
		t.Services.Warn(found)
		if t.Coverage != nil {
			t.Coverage.AddProgram(program, "")
		}
	}
	if req.freshCache {
		t.rig.Edge.PurgeAll()
	}
	if err := t.rig.Edge.Override("fastly_info.is_h2", strconv.FormatBool(req.http2)); err != nil {
		return err
	}
	return t.rig.Advance(ctx, req.delay)
}
