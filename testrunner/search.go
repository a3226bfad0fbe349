package testrunner

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/audit"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/compare"
	"github.com/vcl/vcl/testrunner/internal/generate"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/internal/script"
	"github.com/vcl/vcl/testrunner/internal/search"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/internal/traffic"
	"github.com/vcl/vcl/testrunner/report"
)

// DefaultBudget is how many cases a search tries at most, unless it is told otherwise.
const DefaultBudget = search.DefaultBudget

// A Target is a service to search, as [project.Load] finds it.
type Target struct {
	// Name is what reports call it.
	Name string
	// Files is the disk if it is nil.
	Files   *project.Files
	Path    string
	Project project.Options
}

// A Search finds the requests, origin answers and data that run each branch of
// a service. It dials nothing, and gives the same result on every run.
type Search struct {
	// Budget is the most cases to try, or zero for the [DefaultBudget].
	Budget int
	// Seeds are scripts whose requests are tried first. They are read, and never run.
	Seeds []*source.File
	// Progress, if set, is told now and then how many cases have been tried.
	Progress func(tried, budget int)
	// Warn, if set, is told what a service lacks, such as an include that is in no file.
	Warn func(diag.List)
}

// A Script is the text of a test, with a name that suits a file.
type Script struct{ Name, Text string }

// A Suite is scripts that pass on a service as it is.
type Suite struct {
	Scripts []Script
	// Tests counts the behaviours in the scripts, and Tried the cases of the search.
	Tests, Tried int
	// Reached of the service's Statements are run by the scripts, and Unreached
	// has a note for each stretch of the rest.
	Reached, Statements int
	Unreached           diag.List
}

// Generate returns scripts that together run as much of a service as can be reached.
func (s Search) Generate(ctx context.Context, target Target) (*Suite, error) {
	o, err := s.open(ctx, target)
	if err != nil {
		return nil, err
	}
	defer o.close()
	made, err := generate.Run(ctx, o.Service, s.options(), o.passes)
	if err != nil {
		return nil, err
	}
	suite := &Suite{
		Tests: made.Behaviours, Tried: made.Tried,
		Reached: made.Reached, Statements: made.Statements, Unreached: made.Unreached,
	}
	for _, written := range made.Scripts {
		suite.Scripts = append(suite.Scripts, Script(written))
	}
	return suite, nil
}

// A Finding is a fault that an audit found.
type Finding struct {
	diag.Diagnostic
	// Proof fails at an expectation until the fault is fixed.
	Proof Script
}

// Audit holds a service against properties that every service should have. The
// findings have the rules of package lint's catalogue, and their places are in the program.
func (s Search) Audit(ctx context.Context, target Target) (*check.Program, []Finding, error) {
	o, err := s.open(ctx, target)
	if err != nil {
		return nil, nil, err
	}
	defer o.close()
	found, err := audit.Run(ctx, o.Service, s.options(), o.failsAnExpectation)
	var findings []Finding
	for _, f := range found {
		findings = append(findings, Finding{f.Diagnostic, Script{f.Name(), f.Proof}})
	}
	return o.Program, findings, err
}

// Traffic is recorded requests: a list of URLs, an access log or a HAR file.
type Traffic struct {
	Name    string
	Content io.Reader
	// Site is the scheme and the host of the requests that name only a path. If it is
	// empty, that is HTTPS and the service's first domain.
	Site string
}

// A Comparison is what a change to a service does.
type Comparison struct{ report *compare.Report }

// Diff searches two versions of a service for requests that they treat
// differently. Recorded, if it is not nil, is tried as well.
func (s Search) Diff(ctx context.Context, before, after Target, recorded *Traffic) (*Comparison, error) {
	var versions []compare.Version
	for _, target := range []Target{before, after} {
		o, err := s.open(ctx, target)
		if err != nil {
			return nil, err
		}
		defer o.close()
		versions = append(versions, compare.Version{
			Service: o.Service, Name: target.Name, Passes: o.passes, Fails: o.failsAnExpectation,
		})
	}
	requests, err := recorded.reader(versions[1].Program.Service.Domains)
	if err != nil {
		return nil, err
	}
	found, err := compare.Run(ctx, versions[0], versions[1], s.options(), requests)
	if err != nil {
		return nil, err
	}
	return &Comparison{found}, nil
}

func (t *Traffic) reader(domains []string) (*traffic.Reader, error) {
	if t == nil {
		return nil, nil
	}
	reader, err := traffic.NewReader(t.Name, t.Content)
	if err == nil {
		reader.Site, err = rig.ParseURL(cmp.Or(t.Site, "https://"+cases.HostAmong(domains)))
	}
	return reader, err
}

// Proofs returns a script for each difference, which passes before the change and fails after it.
func (c *Comparison) Proofs() (proofs []Script) {
	for _, d := range c.report.Differences {
		proofs = append(proofs, Script{cases.FileName(d.Summary), d.Proof})
	}
	return proofs
}

// Pretty writes the comparison for a terminal. Paint colours a piece of a line.
func (c *Comparison) Pretty(w io.Writer, paint func(diag.Role, string) string) error {
	return c.report.Pretty(w, paint)
}

// Markdown writes the comparison for a pull request.
func (c *Comparison) Markdown(w io.Writer) error { return c.report.Markdown(w) }

// MarshalJSON returns the comparison as vcl diff prints it.
func (c *Comparison) MarshalJSON() ([]byte, error) { return c.report.JSON() }

func (s Search) options() search.Options {
	o := search.Options{Budget: s.Budget, Progress: s.Progress}
	for _, seed := range s.Seeds {
		o.Seeds = append(o.Seeds, script.Seeds(seed)...)
	}
	return o
}

// opened is a target that is ready to run cases, and the scripts that are made of them.
type opened struct {
	*cases.Service
	ctx     context.Context
	scripts script.Options
}

func (s Search) open(ctx context.Context, target Target) (*opened, error) {
	path := cmp.Or(target.Path, ".")
	loader := &services.Loader{Files: target.Files, Main: path, Project: target.Project}
	program, err := loader.OnDisk(path, nil)
	if refused, ok := errors.AsType[services.Refused](err); ok {
		return nil, refused.Errors
	} else if err != nil {
		return nil, err
	}
	if s.Warn != nil {
		s.Warn(loader.Warnings())
	}
	shielded := func() (*check.Program, error) { return loader.OnDisk(path, services.ShieldAll(program, nil)) }
	tempDir, err := os.MkdirTemp("", "vcl-search-")
	return &opened{cases.NewService(program, shielded), ctx, script.Options{Services: loader, TempDir: tempDir}}, err
}

func (o *opened) close() { _ = os.RemoveAll(o.scripts.TempDir) } // it is the system's to sweep otherwise

func (o *opened) run(text string) report.Result {
	result, err := script.Run(o.ctx, source.New("proof.txtar", text), o.scripts)
	if err != nil {
		result.Fail(report.Failf("%v", err))
	}
	return result
}

func (o *opened) passes(text string) bool { return o.run(text).Status == report.Passed }

func (o *opened) failsAnExpectation(text string) bool {
	failures := o.run(text).Failures
	return len(failures) > 0 && script.IsExpectation(failures[0].Span)
}
