// Package template turns files with placeholders into VCL.
//
// Nothing marks most templates: main.vcl may hold Terraform's ${name}, or
// JavaScript's in a synthetic page. So a file is changed only on evidence: its
// name, a value for one of its placeholders, or that it does not parse as it is.
package template

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/source"
)

const rule = "template"

// maxRendered stops a loop or a replacement that runs away.
const maxRendered = 32 << 20

// suffixes are what may follow ".vcl" in the name of a template.
var suffixes = [...]string{
	".tftpl", ".tpl", ".tmpl", ".template", ".erb", ".liquid", ".j2", ".jinja", ".jinja2", ".mustache", ".hbs", ".ejs",
}

// HasSuffix reports whether path ends as the name of a template does, in any case.
func HasSuffix(path string) bool {
	return slices.Contains(suffixes[:], strings.ToLower(filepath.Ext(path)))
}

// isTFTPL reports whether a file's name says that it is Terraform's template.
func isTFTPL(file *source.File) bool { return strings.EqualFold(filepath.Ext(file.Name), ".tftpl") }

// A Renderer holds the values for placeholders.
type Renderer struct {
	// Terraform is a table of Terraform's variables, or nil.
	Terraform *document.Value
	// Replace maps literal text to what takes its place.
	Replace map[string]*document.Value
	// Final says that the files are as Fastly runs them, so nothing in them is a placeholder.
	Final bool
	// Read serves Terraform's file functions.
	Read func(path string) (*source.File, error)
	// Parses reports whether a file is free of syntax errors.
	Parses func(*source.File) bool
}

// A Result is a file with what could be filled in.
type Result struct {
	File *source.File
	// Blocked says that File could not be made into VCL. Remark says why, or
	// else names the placeholders that are left in its strings.
	Blocked bool
	Remark  *diag.Diagnostic
	// Drafts are what a blocked file could become, with stand-ins for its values.
	Drafts []*source.File
	// Needs are the values that the remark asks for.
	Needs []Need
	// Strings are those of File that may hold a placeholder.
	Strings []source.Span
	// Replaced holds the texts that look like placeholders, and that the VCL itself replaces.
	Replaced []string
	// LogFormat says that the file is one, and not VCL at all.
	LogFormat bool
}

// evidence is how sure it is that a file is a template.
type evidence uint8

const (
	plain   evidence = iota
	suspect          // it does not parse as it is
	certain          // by its name, or by a value for one of its placeholders
)

// Render fills in the placeholders of file. Plain VCL comes back as it is.
func (r *Renderer) Render(file *source.File) Result {
	file, failure := r.replace(file)
	if failure != nil {
		return blocked(file, failure)
	} else if r.Final {
		return Result{File: file}
	}
	named := HasSuffix(file.Name)
	found := find(file.Text)
	sure := plain
	if named || slices.ContainsFunc(found, r.hasValue) {
		sure = certain
	} else if !r.Parses(file) {
		sure = suspect
	}
	if sure > plain && isLogFormat(file) {
		return logFormat(file)
	}
	var terraform *terraformTemplate
	if sure > plain && isTerraform(file, found) {
		// One that is named .erb, say, may be another tool's, and only look like Terraform's.
		mustBeTerraform := !named || isTFTPL(file) || r.Terraform != nil
		if t := r.terraform(file); t.failure == nil {
			terraform = &t
			file, found = t.result()
		} else if sure == certain && mustBeTerraform {
			return blocked(file, t.failure)
		}
	}
	result := judgeUnfilled(file, found, sure, named && terraform == nil)
	if terraform != nil {
		terraform.guessKinds(result.Needs)
	}
	if result.Blocked && terraform != nil {
		result.addDrafts(terraform.expand)
	} else if result.Blocked {
		result.addDrafts(expandTags(file, found))
	}
	return result
}

func (r *Result) addDrafts(expand expander) {
	var complete bool
	switch r.Drafts, complete = drafts(expand); {
	case len(r.Drafts) == 0:
		r.Remark.Note = "no stand-in for them makes it VCL, so it was not checked"
	case complete:
		r.Remark.Note = "lint checks it with stand-ins, but it cannot run until they are filled in"
	default:
		r.Remark.Note = "lint checks it with stand-ins, though not every branch; it cannot run until they are filled in"
	}
}

func (r *Renderer) hasValue(p placeholder) bool {
	return r.Terraform != nil && p.syntax == terraformSyntax &&
		slices.ContainsFunc(p.names, func(name string) bool { return r.Terraform.Field(name) != nil })
}

func isTerraform(file *source.File, found []placeholder) bool {
	if isTFTPL(file) {
		return true
	}
	return strings.Contains(file.Text, "%%{") || slices.ContainsFunc(found, func(p placeholder) bool {
		return p.syntax == terraformSyntax
	})
}

// judgeUnfilled decides what the placeholders that have no value mean for the file.
// If it belongs to another tool, they are all that tool's, whatever the VCL does with them.
func judgeUnfilled(file *source.File, found []placeholder, sure evidence, foreign bool) Result {
	if sure > plain {
		found = slices.Concat(found, findRare(file.Text))
	}
	open := locate(file.Text, found)
	result := Result{File: file}
	if !foreign {
		open, result.Replaced = withoutReplaced(file, open, sure)
	}
	first := slices.IndexFunc(open, func(p placeholder) bool {
		return p.context == inCode && (sure > plain || p.syntax == underscoreSyntax)
	})
	if first >= 0 {
		result.Blocked = true
		result.reportMissing(open[first], withoutPaths(open))
		return result
	}
	open = slices.DeleteFunc(open, func(p placeholder) bool { return p.context == inCode })
	wanted := withoutPaths(open)
	if sure != certain {
		wanted = withoutText(wanted)
	}
	if len(wanted) > 0 {
		result.reportMissing(wanted[0], wanted)
		result.Remark.Severity = diag.Note
		result.Remark.Note = "the placeholders are in strings, so the file is checked, and runs, with them as text"
	}
	result.File = markStrings(file, open, wanted, sure)
	for _, p := range open {
		result.Strings = append(result.Strings, result.File.Span(source.Pos(p.stringStart), source.Pos(p.stringEnd)))
	}
	return result
}

// withoutPaths drops what is like /__health__, a common path, unless code has that form too.
func withoutPaths(open []placeholder) []placeholder {
	isPath := func(p placeholder) bool { return p.syntax == underscoreSyntax }
	if slices.ContainsFunc(open, func(p placeholder) bool { return isPath(p) && p.context == inCode }) {
		return open
	}
	return slices.DeleteFunc(slices.Clone(open), isPath)
}

// withoutText drops what may be a page's own text, unless its syntax is plainly in use.
func withoutText(open []placeholder) []placeholder {
	inUse := map[syntax]bool{}
	for _, p := range open {
		inUse[p.syntax] = inUse[p.syntax] || !p.mayBeText()
	}
	return slices.DeleteFunc(slices.Clone(open), func(p placeholder) bool { return !inUse[p.syntax] })
}

func blocked(file *source.File, why *diag.Diagnostic) Result {
	return Result{File: file, Blocked: true, Remark: why}
}

// markStrings lets the wanted placeholders stand in for their own values. In a
// file that may not parse otherwise, all are masked. Every byte keeps its offset.
func markStrings(file *source.File, open, wanted []placeholder, sure evidence) *source.File {
	if len(open) == 0 {
		return file
	}
	out, next, marked := output{template: file}, 0, len(wanted) > 0
	for _, p := range open {
		out.copy(next, p.start)
		text := file.Text[p.start:p.end]
		if sure > plain {
			text = masked(text)
		}
		out.insert(text, p.start, p.end)
		piece := &out.pieces[len(out.pieces)-1]
		if piece.Copied, next = true, p.end; len(wanted) > 0 && wanted[0].start == p.start {
			piece.StandIn, wanted = true, wanted[1:]
		}
	}
	out.copy(next, len(file.Text))
	if !marked && out.text.String() == file.Text {
		return file
	}
	return out.file()
}

// replace makes one pass, so that a value is never taken for a placeholder.
// Where two start at one offset, the longer wins.
func (r *Renderer) replace(file *source.File) (*source.File, *diag.Diagnostic) {
	var found []placeholder
	values := map[string]string{}
	for _, text := range slices.Sorted(maps.Keys(r.Replace)) {
		if !strings.Contains(file.Text, text) {
			continue
		}
		values[text] = r.Replace[text].Text
		if path := FilePath(r.Replace[text]); path != nil {
			value, err := r.Read(path.Text)
			if err != nil {
				return file, &diag.Diagnostic{Severity: diag.Error, Rule: rule, Message: err.Error(), Span: path.Span}
			}
			values[text] = value.Text
		}
		for start := range occurrences(file.Text, text) {
			found = append(found, placeholder{start: start, end: start + len(text)})
		}
	}
	if len(found) == 0 {
		return file, nil
	}
	out, next := output{template: file}, 0
	for _, p := range inOrder(found) {
		out.copy(next, p.start)
		out.insert(values[file.Text[p.start:p.end]], p.start, p.end)
		if next = p.end; out.text.Len() > maxRendered {
			return file, failure(file, p.start, p.end, "this template renders to more than 32 MiB")
		}
	}
	out.copy(next, len(file.Text))
	return out.file(), nil
}

func failure(file *source.File, start, end int, message string) *diag.Diagnostic {
	return &diag.Diagnostic{
		Severity: diag.Error, Rule: rule, Message: message, Span: file.Span(source.Pos(start), source.Pos(end)),
	}
}
