package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/baseline"
	"github.com/vcl/vcl/cmd/vcl/internal/fix"
	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner"
)

func lintCommand() *cli.Command {
	return &cli.Command{
		Name:      "lint",
		Usage:     "find what Fastly would refuse, and what would misbehave there",
		ArgsUsage: "[PATH...]",
		Description: `Checks files, folders, or stdin as "-". With no path, it checks the service of
the nearest vcl.toml, or else the current folder.

  vcl lint                                     the service here
  vcl lint --scope recv auth.vcl               a snippet
  vcl lint --diff                              show what --fix would change
  vcl lint --format github                     in GitHub Actions
  vcl lint --baseline b.json --write-baseline  accept today's findings`,
		Flags: slices.Concat(findingFlags(), []cli.Flag{
			switchFlag("fix", "rewrite the files with the fixes that are safe"),
			switchFlag("unsafe-fixes", "let --fix and --diff make the fixes that need a review too"),
			&cli.StringSliceFlag{Name: "fix-only", Usage: "as --fix, but only for the findings of `RULE`"},
			switchFlag("diff", "show what --fix would change, and write nothing"),
			&cli.StringFlag{Name: "scope", Usage: "run a snippet in `STATE`, such as recv, if nothing else says where"},
			&cli.StringFlag{Name: "stdin-filename", Usage: "treat stdin as the file at `PATH`"},
		}, projectFlags()),
		Action: runLint,
	}
}

// findingFlags are those of the commands that report findings.
func findingFlags() []cli.Flag {
	return []cli.Flag{
		choiceFlag("format", "write findings as `FORMAT`", "pretty", "short", "json", "sarif", "github", "checkstyle"),
		choiceFlag("fail-on", "exit 1 for a finding of `SEVERITY` or worse", "warning", "error", "note"),
		&cli.StringFlag{Name: "baseline", Usage: "leave out the findings recorded in `FILE`", TakesFile: true},
		switchFlag("write-baseline", "record the present findings in the baseline"),
		switchFlag("prune-baseline", "remove what has been fixed from the baseline"),
	}
}

// A lintRun is one call of "vcl lint" or "vcl audit".
type lintRun struct {
	flags    *cli.Context
	paths    []string
	options  project.Options
	fixes    fix.Choice
	services []*project.Service // of the last pass
	unread   error              // what the last pass could not load
	remarks  []string           // to close the summary with
	// proofs is nil unless this is an audit.
	proofs map[findingID]testrunner.Script
}

func runLint(c *cli.Context) error {
	r := &lintRun{flags: c, paths: c.Args().Slice(), options: projectOptions(c)}
	var failOn diag.Severity
	if err := cmp.Or(r.refuseConflicts(), refuseBesidePlan(c, r.paths...), r.readScope(),
		failOn.UnmarshalText([]byte(c.String("fail-on")))); err != nil {
		return err
	}
	accepted, err := r.openBaseline()
	if err != nil {
		return err
	}
	files, err := r.files()
	if err != nil {
		return err
	}
	if err := r.chooseFixes(); err != nil {
		return err
	}
	collectLate()
	err = r.report(files, accepted, failOn)
	return errors.Join(err, r.unread)
}

func (r *lintRun) report(files *project.Files, accepted *baseline.Baseline, failOn diag.Severity) error {
	c := r.flags
	findings, err := r.lint(files)
	switch {
	case err != nil:
	case c.Bool("diff"):
		return r.preview(files, findings)
	case r.writesFixes():
		findings, err = r.fix(files, findings)
	}
	if err != nil {
		return err
	}
	return r.summarize(findings, accepted, failOn)
}

// summarize shows the findings that the baseline lacks, and fails if they are grave enough.
func (r *lintRun) summarize(findings diag.List, accepted *baseline.Baseline, failOn diag.Severity) (err error) {
	if accepted != nil {
		accepted.Judges = func(name string) bool {
			rule, _ := lint.LookupRule(name) // one that is unknown is lint's
			return rule.Audit == (r.proofs != nil)
		}
		findings, err = r.applyBaseline(accepted, findings)
	}
	if err == nil {
		err = saveProofs(r.flags, "vcl audit", r.proofsOf(findings))
	}
	if err == nil {
		err = r.show(findings)
	}
	if err == nil && findings.Worst() >= failOn {
		return errFound
	}
	return err
}

func (r *lintRun) refuseConflicts() error {
	write, prune := r.flags.Bool("write-baseline"), r.flags.Bool("prune-baseline")
	switch {
	case (write || prune) && r.flags.String("baseline") == "":
		return errors.New("name the file too, as in: vcl lint --baseline vcl-baseline.json --write-baseline")
	case write && prune:
		return errors.New("--write-baseline prunes as well: give only one of the two")
	case r.flags.Bool("diff") && (write || prune || r.flags.String("format") != "pretty"):
		return errors.New("--diff only shows a diff: it takes no --format, and writes no baseline")
	case r.writesFixes() && slices.Contains(r.paths, "-"):
		return errors.New("--fix cannot rewrite stdin: name a file, or use --diff")
	}
	return nil
}

func (r *lintRun) readScope() error {
	name := r.flags.String("scope")
	if name == "" {
		return nil
	}
	var names []string
	for state := range builtin.Everywhere.States() {
		if name == state.String() || name == state.Sub() {
			r.options.Scope = state.Scope()
			return nil
		}
		names = append(names, state.String())
	}
	return unknownChoice("--scope", name, names)
}

// files returns the disk, with stdin in the place of a file if a path or the plan is "-".
func (r *lintRun) files() (*project.Files, error) {
	name := &r.options.Terraform
	if i := slices.Index(r.paths, "-"); i >= 0 {
		name = &r.paths[i]
	}
	if *name != "-" {
		return project.Disk(), nil
	}
	*name = cmp.Or(r.flags.String("stdin-filename"), "<stdin>")
	file, err := project.ReadFrom(*name, os.Stdin)
	if err != nil {
		return nil, err
	}
	return project.Disk().WithBuffers(map[string]string{file.Name: file.Text}), nil
}

func (r *lintRun) lint(files *project.Files) (diag.List, error) {
	services, err := project.Discover(files, r.paths, r.options)
	if len(services) == 0 {
		return nil, err
	}
	r.services, r.unread = services, err
	result, err := lint.Check(services...)
	return result.Diagnostics, err
}

func (r *lintRun) remark(format string, args ...any) {
	r.remarks = append(r.remarks, fmt.Sprintf(format, args...))
}
