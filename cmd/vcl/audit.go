package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner"
)

func auditCommand() *cli.Command {
	return &cli.Command{
		Name:      "audit",
		Usage:     "run the service, and find faults that nobody wrote a test for",
		ArgsUsage: "[PATH...]",
		Description: `Searches for cache poisoning, shared responses, purges that miss, malformed
messages, unhandled outages and more. Each finding comes with a script that shows it.
Severities, ignore comments, baselines and formats are those of vcl lint.

  vcl audit                  the service here
  vcl audit --save tests     keep each proof as a test that fails until the fix
  vcl audit --format github  in GitHub Actions`,
		Flags: slices.Concat(findingFlags(), projectFlags(), []cli.Flag{
			mainFlag("audit the service in `FILE`"),
			&cli.StringFlag{Name: "save", Usage: "write a script for each finding to `DIR`", TakesFile: true},
			budgetFlag(),
		}),
		Action: runAudit,
	}
}

// A findingID knows a finding again after its severity has been changed.
type findingID struct{ rule, position, message string }

func idOf(d diag.Diagnostic) findingID { return findingID{d.Rule, d.Span.String(), d.Message} }

func runAudit(c *cli.Context) error {
	r := &lintRun{
		flags: c, paths: c.Args().Slice(), options: projectOptions(c), proofs: map[findingID]testrunner.Script{},
	}
	if main := c.String("main"); main != "" {
		r.paths = append(r.paths, main)
	}
	var failOn diag.Severity
	if err := cmp.Or(r.refuseConflicts(), refuseBesidePlan(c, r.paths...),
		failOn.UnmarshalText([]byte(c.String("fail-on")))); err != nil {
		return err
	}
	accepted, err := r.openBaseline()
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	var findings diag.List
	for _, target := range r.targets() {
		found, err := r.audit(ctx, target)
		findings, r.unread = append(findings, found...), errors.Join(r.unread, err)
	}
	if ctx.Err() != nil {
		return errors.New("interrupted")
	} else if len(r.services) == 0 && len(findings) == 0 {
		return r.unread
	}
	return errors.Join(r.summarize(findings.Sorted(), accepted, failOn), r.unread)
}

// targets returns each whole service under the paths.
func (r *lintRun) targets() (targets []testrunner.Target) {
	paths := r.paths
	if len(paths) == 0 {
		paths = []string{""}
	}
	for _, path := range paths {
		var given []string
		if path != "" {
			given = []string{path}
		}
		services, err := project.Discover(project.Disk(), given, r.options)
		services = slices.DeleteFunc(services, func(s *project.Service) bool { return s.Fragment })
		if len(services) < 2 { // loading it says what is wrong, if anything is
			targets = append(targets, testrunner.Target{Path: path, Project: r.options})
			continue
		}
		r.unread = errors.Join(r.unread, err)
		for _, s := range services {
			target := testrunner.Target{Path: path, Project: r.options}
			if target.Project.Service = s.Resource(); s.Resource() == "" {
				target.Path = s.Paths()[0]
				if s.Main != nil {
					target.Path = s.Main.Line(1).Original().File.Name
				}
			}
			targets = append(targets, target)
		}
	}
	return targets
}

// audit returns a service's findings, which are its errors if it cannot run.
func (r *lintRun) audit(ctx context.Context, target testrunner.Target) (diag.List, error) {
	program, findings, err := newSearch(r.flags, seedFolder(target.Path)).Audit(ctx, target)
	stderr().progress("")
	if refusals, ok := errors.AsType[diag.List](err); ok && refusals[0].Rule != "config" {
		return refusals, nil
	} else if err != nil && program != nil {
		return nil, fmt.Errorf("cannot audit %s: %w", cmp.Or(target.Project.Service, target.Path, "the service"), err)
	} else if err != nil {
		return nil, err
	}
	r.services = append(r.services, program.Service)
	var found diag.List
	for _, f := range findings {
		found, r.proofs[idOf(f.Diagnostic)] = append(found, f.Diagnostic), f.Proof
	}
	return lint.Audited(program, found)
}

func (r *lintRun) proofsOf(findings diag.List) (proofs []testrunner.Script) {
	for _, d := range findings {
		if proof, proven := r.proofs[idOf(d)]; proven {
			proofs = append(proofs, proof)
		}
	}
	return proofs
}
