// Package fix works out what files become when the fixes of findings are applied.
//
// It goes in rounds, in memory. A round makes the fixes that do not touch each
// other and lints the result, which brings back those that had to wait. A fix
// after which the code is in a worse state is left out.
package fix

import (
	"cmp"
	"maps"
	"slices"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

const (
	// maxRounds ends a run in which fixes undo each other.
	maxRounds = 20
	// maxLints ends the search for harmless fixes among very many harmful ones.
	maxLints = 100
)

// A Linter returns the findings in files.
type Linter func(files *project.Files) (diag.List, error)

// A Change is the old and the new text of a file.
type Change struct{ Path, Before, After string }

// An Outcome is what fixing would do.
type Outcome struct {
	Changes   []Change  // by path
	Fixed     int       // findings
	Remaining diag.List // the findings in the new texts
}

// All applies every fix of findings, which are what lint says of files. It writes nothing.
func All(files *project.Files, findings diag.List, lint Linter) Outcome {
	s := state{files, findings, map[string]Change{}, 0}
	r := &run{lint: lint, lintsLeft: maxLints}
	for range maxRounds {
		next, ok := r.attempt(s, s.fixes())
		if !ok {
			break
		}
		s = next
	}
	changes := slices.SortedFunc(maps.Values(s.changes), func(a, b Change) int { return cmp.Compare(a.Path, b.Path) })
	return Outcome{slices.DeleteFunc(changes, func(c Change) bool { return c.Before == c.After }), s.fixed, s.findings}
}

// A state is the files after some rounds.
type state struct {
	files    *project.Files
	findings diag.List
	changes  map[string]Change // by real path
	fixed    int
}

// A sharedFix is a fix and the number of findings that have it.
type sharedFix struct {
	*diag.Fix
	findings int
}

// fixes returns those whose every edit lies in text that the user can edit:
// not in a macro, a placeholder's value or a Terraform plan.
func (s state) fixes() (fixes []*sharedFix) {
	isSaved := map[*source.File]bool{}
	foreign := func(edit diag.Edit) bool {
		if !edit.Span.Editable() {
			return true
		}
		file := edit.Span.Original().File
		if _, known := isSaved[file]; !known {
			saved, err := s.files.Read(file.Name)
			isSaved[file] = err == nil && saved.Text == file.Text
		}
		return !isSaved[file]
	}
	seen := map[*diag.Fix]*sharedFix{}
	for _, d := range s.findings {
		if d.Fix == nil {
			continue
		}
		if seen[d.Fix] == nil {
			seen[d.Fix] = &sharedFix{Fix: d.Fix}
			if len(d.Fix.Edits) > 0 && !slices.ContainsFunc(d.Fix.Edits, foreign) {
				fixes = append(fixes, seen[d.Fix])
			}
		}
		seen[d.Fix].findings++
	}
	return fixes
}

// A run is one call of [All].
type run struct {
	lint      Linter
	lintsLeft int
}

// attempt makes the fixes or, if that does harm, the first half of them that does none.
func (r *run) attempt(s state, fixes []*sharedFix) (state, bool) {
	if r.lintsLeft--; r.lintsLeft < 0 {
		return s, false
	}
	if next, ok := s.apply(fixes, r.lint); ok || len(fixes) <= 1 {
		return next, ok
	}
	half := len(fixes) / 2
	if next, ok := r.attempt(s, fixes[:half]); ok {
		return next, true
	}
	return r.attempt(s, fixes[half:])
}

func (s state) apply(fixes []*sharedFix, lint Linter) (state, bool) {
	next, edits := state{changes: maps.Clone(s.changes), fixed: s.fixed}, newPatch()
	for _, fix := range fixes {
		if edits.add(fix.Fix) {
			next.fixed += fix.findings
		}
	}
	texts := map[string]string{}
	for path, patched := range edits.byPath {
		change, known := s.changes[path]
		if !known {
			change = Change{Path: patched.file.Name, Before: patched.file.Text}
		}
		if change.After = patched.text(); change.After != patched.file.Text {
			next.changes[path], texts[change.Path] = change, change.After
		}
	}
	if len(texts) == 0 {
		return s, false
	}
	var err error
	next.files = s.files.WithBuffers(texts)
	next.findings, err = lint(next.files)
	return next, err == nil && !worse(s.findings, next.findings)
}

// worse reports whether after has more errors of any rule than before, or more
// trouble with templates, which an edit could have turned text into.
func worse(before, after diag.List) bool {
	balance := map[string]int{}
	count := func(list diag.List, change int) {
		for _, d := range list {
			if d.Severity == diag.Error || d.Rule == "template" {
				balance[d.Rule] += change
			}
		}
	}
	count(before, -1)
	count(after, +1)
	return slices.ContainsFunc(after, func(d diag.Diagnostic) bool { return balance[d.Rule] > 0 })
}
