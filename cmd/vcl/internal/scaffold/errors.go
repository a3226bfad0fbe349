package scaffold

import (
	"fmt"
	"slices"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// errorsBefore returns where the service has errors as things stand. With no
// main file and no config, it is each of its snippets alone.
func (a *adoption) errorsBefore() map[string]bool {
	var paths []string
	for _, snippet := range a.Service.Snippets {
		paths = append(paths, snippet.File.Name)
	}
	if namesFiles(a.old) {
		paths = []string{a.path}
	} else if a.Service.Main != nil {
		paths = []string{a.Service.Main.Name}
	}
	services, _ := project.Discover(project.Disk(), paths, project.Options{}) // the survey has read them
	positions := map[string]bool{}
	for _, service := range services {
		for _, d := range errorsOf(service) {
			positions[positionOf(d)] = true
		}
	}
	// A file that is found only by a search of the folder is the main file's, errors and all.
	for _, d := range errorsOf(a.Service) {
		isMainsOwn := a.Service.Main != nil && !slices.ContainsFunc(filesOf(d), a.isSnippet)
		if isMainsOwn || d.Rule == ruleTemplate {
			positions[positionOf(d)] = true
		}
	}
	return positions
}

// errorsOf returns what keeps a service from running. Where a template's
// conditions lack values, no other error is certain.
func errorsOf(service *project.Service) (errs diag.List) {
	_, found := check.Service(service)
	variants := service.Variants()
	for _, d := range found {
		isCertainError := d.Severity == diag.Error && len(variants) == 0
		lacksValues := d.Rule == ruleTemplate && d.Severity >= diag.Warning
		if isCertainError || lacksValues {
			errs = append(errs, d)
		}
	}
	return errs
}

func positionOf(d diag.Diagnostic) string { return d.Span.String() }

// filesOf returns the paths of the files that a finding points at.
func filesOf(d diag.Diagnostic) (paths []string) {
	for _, related := range append([]diag.Related{{Span: d.Span}}, d.Related...) {
		if at := related.Span.Original(); at.File != nil {
			paths = append(paths, at.File.Name)
		}
	}
	return paths
}

// dropCauseOf takes out the new snippet that an error points at, and reports whether there is one.
func (a *adoption) dropCauseOf(d diag.Diagnostic) bool {
	old := config{text: a.old}
	for _, path := range filesOf(d) {
		if a.isSnippet(path) && a.dropped[path] == "" && !old.mentions(a.relative(path)) {
			a.dropped[path] = fmt.Sprintf("with it the service would not compile: %s: %s", d.Span, d.Message)
			return true
		}
	}
	return false
}
