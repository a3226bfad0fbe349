package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
	"github.com/vcl/vcl/cmd/vcl/internal/fix"
	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// writesFixes reports whether the call rewrites files.
func (r *lintRun) writesFixes() bool {
	return (r.flags.Bool("fix") || r.flags.IsSet("fix-only")) && !r.flags.Bool("diff")
}

// chooseFixes reads the flags and the paths that say what may be fixed.
func (r *lintRun) chooseFixes() error {
	r.fixes.Unsafe = r.flags.Bool("unsafe-fixes")
	for _, list := range r.flags.StringSlice("fix-only") {
		for name := range strings.SplitSeq(list, ",") {
			rule, err := lint.LookupRule(strings.TrimSpace(name))
			if err != nil {
				return fmt.Errorf("--fix-only: %w", err)
			}
			r.fixes.Rules = append(r.fixes.Rules, rule.Name)
		}
	}
	for _, path := range r.paths {
		if strings.EqualFold(filepath.Ext(path), ".toml") {
			path = filepath.Dir(path) // a config stands for its folder
		}
		r.fixes.Paths = append(r.fixes.Paths, path)
	}
	if len(r.paths) == 0 {
		r.fixes.Paths = []string{"."}
		// Linting will say what is wrong with a config.
		if config, _ := project.FindConfig(project.Disk(), ".", r.options.Config); config != nil {
			r.fixes.Paths = append(r.fixes.Paths, filepath.Dir(config.Path))
		}
	}
	return nil
}

// planFixes works out, in memory, what the chosen fixes make of the files.
func (r *lintRun) planFixes(files *project.Files, findings diag.List) fix.Outcome {
	if r.unread != nil {
		r.remark("nothing is fixed, since what could not be read may share the files")
		return fix.Outcome{Remaining: findings}
	}
	outcome := fix.All(files, r.fixes.Narrow(findings), func(files *project.Files) (diag.List, error) {
		findings, err := r.lint(files)
		return r.fixes.Narrow(findings), errors.Join(err, r.unread)
	})
	r.unread = nil // if it came of a fix, that was left out
	return outcome
}

// fix rewrites the files, all or none, and returns the findings that remain.
func (r *lintRun) fix(files *project.Files, findings diag.List) (diag.List, error) {
	outcome := r.planFixes(files, findings)
	var changed []atomicfile.File
	for _, change := range outcome.Changes {
		if now, err := files.Read(change.Path); err != nil || now.Text != change.Before {
			return nil, fmt.Errorf("nothing was fixed: %s changed meanwhile; run vcl lint --fix again", change.Path)
		}
		changed = append(changed, atomicfile.File{Path: change.Path, Text: change.After})
	}
	if err := atomicfile.ReplaceAll(changed...); err != nil {
		return nil, fmt.Errorf("nothing was fixed: %w", err)
	}
	for _, file := range changed {
		fmt.Fprintln(os.Stderr, "fixed", diag.Printable(file.Path))
	}
	if outcome.Fixed > 0 {
		r.remark("%d fixed", outcome.Fixed)
	}
	return outcome.Remaining, nil
}

// preview shows what fix would write.
func (r *lintRun) preview(files *project.Files, findings diag.List) error {
	outcome := r.planFixes(files, findings)
	for _, change := range outcome.Changes {
		if err := stdout().diff(change.Path, change.Before, change.After); err != nil {
			return err
		}
	}
	r.remark("--fix would fix %s, and leave %d", quantity(outcome.Fixed, "finding"), len(outcome.Remaining))
	r.remarkOnFixes(outcome.Remaining)
	fmt.Fprintln(os.Stderr, strings.Join(r.remarks, "; "))
	if len(outcome.Changes) > 0 {
		return errFound
	}
	return nil
}

// remarkOnFixes says which flags would fix how many of the findings.
func (r *lintRun) remarkOnFixes(findings diag.List) {
	choice := r.fixes
	choice.Unsafe = false
	safe, unsafe := 0, 0
	for _, d := range choice.Narrow(findings) {
		if d.Fix != nil {
			safe++
		} else if d.UnsafeFix != nil {
			unsafe++
		}
	}
	tried := r.writesFixes() || r.flags.Bool("diff")
	if safe > 0 && !tried {
		r.remark("--fix can fix %d", safe)
	}
	if unsafe > 0 && (!tried || !r.fixes.Unsafe) {
		r.remark("--diff --unsafe-fixes shows fixes to review for %d", unsafe)
	}
}
