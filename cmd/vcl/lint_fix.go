package main

import (
	"fmt"
	"os"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
	"github.com/vcl/vcl/cmd/vcl/internal/fix"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// fix rewrites the files, and returns the findings that remain.
func (r *lintRun) fix(files *project.Files, findings diag.List) (diag.List, error) {
	outcome := fix.All(files, findings, r.lint)
	// One fix may span files, so look for trouble before the first is written.
	for _, change := range outcome.Changes {
		if err := atomicfile.Check(change.Path); err != nil {
			return nil, fmt.Errorf("nothing was fixed: %w", err)
		}
		if now, err := files.Read(change.Path); err != nil || now.Text != change.Before {
			return nil, fmt.Errorf("nothing was fixed: %s changed meanwhile; run vcl lint --fix again", change.Path)
		}
	}
	for _, change := range outcome.Changes {
		if err := atomicfile.Replace(change.Path, change.After); err != nil {
			return nil, err
		}
		fmt.Fprintln(os.Stderr, "fixed", diag.Printable(change.Path))
	}
	if outcome.Fixed > 0 {
		r.remark("%d fixed", outcome.Fixed)
	}
	return outcome.Remaining, nil
}

// preview shows what fix would write.
func (r *lintRun) preview(files *project.Files, findings diag.List) error {
	outcome := fix.All(files, findings, r.lint)
	for _, change := range outcome.Changes {
		if err := stdout().diff(change.Path, change.Before, change.After); err != nil {
			return err
		}
	}
	fmt.Fprintf(os.Stderr, "--fix would cure %s, and leave %d\n", quantity(outcome.Fixed, "finding"), len(outcome.Remaining))
	if len(outcome.Changes) > 0 {
		return errFound
	}
	return nil
}
