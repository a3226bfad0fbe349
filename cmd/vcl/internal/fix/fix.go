// Package fix works out what files become when the cures of findings are applied.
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
)

// maxRounds ends a run in which fixes undo each other.
const maxRounds = 20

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
	for range maxRounds {
		next, ok := s.attempt(s.fixes(), lint)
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
	changes  map[string]Change
	fixed    int
}

// fixes returns those whose every edit lies in text that the user can edit:
// not in a macro, a placeholder's value or a Terraform plan.
func (s state) fixes() (fixes []*diag.Fix) {
	texts := map[string]string{}
	foreign := func(edit diag.Edit) bool {
		if !edit.Span.Editable() {
			return true
		}
		file := edit.Span.Original().File
		if _, known := texts[file.Name]; !known {
			saved, err := s.files.Read(file.Name)
			if err != nil {
				return true
			}
			texts[file.Name] = saved.Text
		}
		return texts[file.Name] != file.Text
	}
	for _, d := range s.findings {
		if d.Fix != nil && len(d.Fix.Edits) > 0 && !slices.ContainsFunc(d.Fix.Edits, foreign) {
			fixes = append(fixes, d.Fix)
		}
	}
	return fixes
}

// attempt makes the fixes or, if that does harm, the first half of them that does none.
func (s state) attempt(fixes []*diag.Fix, lint Linter) (state, bool) {
	if next, ok := s.apply(fixes, lint); ok || len(fixes) <= 1 {
		return next, ok
	}
	half := len(fixes) / 2
	if next, ok := s.attempt(fixes[:half], lint); ok {
		return next, true
	}
	return s.attempt(fixes[half:], lint)
}

func (s state) apply(fixes []*diag.Fix, lint Linter) (state, bool) {
	next, edits := state{changes: maps.Clone(s.changes), fixed: s.fixed}, patch{}
	for _, fix := range fixes {
		if edits.add(fix) {
			next.fixed++
		}
	}
	texts := edits.texts()
	if len(texts) == 0 {
		return s, false
	}
	for path, text := range texts {
		change, known := s.changes[path]
		if !known {
			change = Change{Path: path, Before: edits[path][0].Span.File.Text}
		}
		change.After = text
		next.changes[path] = change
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
	count := func(list diag.List, step int) {
		for _, d := range list {
			if d.Severity == diag.Error || d.Rule == "template" {
				balance[d.Rule] += step
			}
		}
	}
	count(before, -1)
	count(after, +1)
	return slices.ContainsFunc(after, func(d diag.Diagnostic) bool { return balance[d.Rule] > 0 })
}
