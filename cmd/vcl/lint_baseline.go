package main

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/vcl/vcl/cmd/vcl/internal/baseline"
	"github.com/vcl/vcl/parse/diag"
)

// openBaseline returns nil if there is no --baseline.
func (r *lintRun) openBaseline() (*baseline.Baseline, error) {
	path := r.flags.String("baseline")
	if path == "" {
		return nil, nil
	}
	accepted, err := baseline.Read(path)
	switch {
	case !errors.Is(err, fs.ErrNotExist):
		return accepted, err
	case r.flags.Bool("write-baseline"):
		return baseline.New(path), nil
	}
	return nil, fmt.Errorf("%w; add --write-baseline to create it", err)
}

// applyBaseline updates the baseline if asked to, and returns the findings that it lacks.
func (r *lintRun) applyBaseline(accepted *baseline.Baseline, findings diag.List) (fresh diag.List, err error) {
	switch fixed := accepted.Prune(findings, r.checked()); {
	case r.flags.Bool("write-baseline"):
		accepted.Record(findings)
		err = accepted.Save()
	case fixed > 0 && r.flags.Bool("prune-baseline"):
		r.remark("%d pruned", fixed)
		err = accepted.Save()
	case fixed > 0:
		r.remark("%d gone, which --prune-baseline would remove", fixed)
	}
	fresh = accepted.Filter(findings)
	r.remark("%d in the baseline", len(findings)-len(fresh))
	return fresh, err
}

// checked returns the files of which the run has seen every finding.
func (r *lintRun) checked() (paths []string) {
	if r.unread != nil {
		return nil
	}
	// The services under one config all give the same paths, so ask only the first.
	known := map[string]bool{}
	for _, service := range r.services {
		first := service.Main
		if first == nil && len(service.Snippets) > 0 {
			first = service.Snippets[0].File
		}
		if first != nil && known[first.Name] {
			continue
		}
		for _, path := range service.Paths() {
			if !known[path] {
				paths, known[path] = append(paths, path), true
			}
		}
	}
	return paths
}
