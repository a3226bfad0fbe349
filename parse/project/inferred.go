package project

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
)

// onlyServiceIn returns the service that "vcl init" would write a config for.
func (f *finder) onlyServiceIn(dir string) (*Service, error) {
	found, err := f.survey(dir)
	main := filepath.Join(dir, "main.vcl")
	if slices.ContainsFunc(found.LeftOut, func(l LeftOut) bool { return l.Path == main }) {
		return f.loadOne(main) // it lies beside .tf files that do not read it
	}
	var names []string
	for _, layout := range found.Layouts {
		s := layout.Service
		if s == nil {
			names = append(names, layout.Rivals...)
			continue
		}
		// What could not be read may hold a second service, but main.vcl would win anyway.
		isMain := s.Main != nil && s.Main.Name == main
		hasCode := len(s.members) > 0 || s.configured
		isAlone := len(found.Layouts) == 1 && err == nil
		if isMain || isAlone && hasCode {
			return f.serviceWithRemarks(layout, found.LeftOut)
		}
		if s.Main != nil {
			names = append(names, s.Main.Name)
		} else if hasCode {
			names = append(names, layout.Dir)
		}
	}
	switch {
	case err != nil:
		return nil, err
	case len(names) == 0 && len(found.LeftOut) > 0:
		first := found.LeftOut[0]
		return nil, fmt.Errorf("%s holds no service that can run: %s is left out, as %s",
			describePaths(dir), first.Path, first.Reason)
	case len(names) == 0:
		return nil, fmt.Errorf("%w in %s", ErrNoVCL, dir)
	}
	return nil, fmt.Errorf("%s holds several services (%s): name one, or set main in %s",
		describePaths(dir), strings.Join(names, ", "), ConfigName)
}

// serviceWithRemarks returns a layout's service, with a remark on all that was not certain.
func (f *finder) serviceWithRemarks(layout Layout, leftOut []LeftOut) (*Service, error) {
	s := layout.Service
	if s.configured {
		return f.configuredService(s.library) // as it is written
	}
	remark := func(path, format string, args ...any) {
		if rf, err := s.library.open(path); err == nil {
			s.Diagnostics = append(s.Diagnostics, diag.Diagnostic{
				Severity: diag.Note, Rule: ruleConfig, Span: rf.file.Line(1), Message: fmt.Sprintf(format, args...),
				Help: "to settle it, run vcl init, and edit [[snippets]] in " + ConfigName,
			})
		}
	}
	for _, snippet := range s.Snippets {
		if slices.Contains(layout.Guessed, snippet.File.Name) {
			remark(snippet.File.Name, "this snippet is run in %s, which is a guess", stateNames(snippet.Scope))
		}
	}
	for _, file := range leftOut {
		if file.Doubtful {
			remark(file.Path, "this file is not run, as %s", file.Reason)
		}
	}
	return s, nil
}
