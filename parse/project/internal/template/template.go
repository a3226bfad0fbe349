// Package template turns files with placeholders into VCL.
//
// Nothing marks most templates: main.vcl may hold Terraform's ${name}, or
// JavaScript's in a synthetic page. So a file is changed only on evidence: its
// name, a value for one of its placeholders, or that it does not parse as it is.
package template

import (
	"cmp"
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

// Suffixes are what may follow ".vcl" in the name of a template.
var Suffixes = [...]string{".tftpl", ".tpl", ".tmpl", ".template", ".erb", ".liquid", ".j2", ".jinja", ".jinja2", ".mustache", ".hbs", ".ejs"}

// A Renderer holds the values for placeholders.
type Renderer struct {
	// Terraform is a table of Terraform's variables, or nil.
	Terraform *document.Value
	// Replace maps literal text to what takes its place.
	Replace map[string]string
	// Read serves Terraform's file functions.
	Read func(path string) (*source.File, error)
	// Parses reports whether a file is free of syntax errors.
	Parses func(*source.File) bool
}

// A Result is a file with what could be filled in.
type Result struct {
	File *source.File
	// Blocker says why the file could not be made into VCL.
	Blocker *diag.Diagnostic
	// Strings are those of File that still hold a placeholder, and Unfilled
	// says so unless they may be meant as they stand.
	Strings  []source.Span
	Unfilled *diag.Diagnostic
}

// Render fills in the placeholders of file. Plain VCL comes back as it is.
func (r *Renderer) Render(file *source.File) Result {
	file, failure := r.replace(file)
	if failure != nil {
		return blocked(file, failure)
	}
	named := slices.Contains(Suffixes[:], filepath.Ext(file.Name))
	found := find(file.Text)
	certain := named || slices.ContainsFunc(found, r.hasValue)
	suspect := certain || !r.Parses(file)
	if suspect && isTerraform(file, found) {
		rendered, open, failure := r.terraform(file)
		if failure == nil {
			others := slices.DeleteFunc(find(rendered.Text), func(p placeholder) bool { return p.syntax == terraformSyntax })
			file, found = rendered, append(open, others...)
		} else if certain && (!named || filepath.Ext(file.Name) == ".tftpl" || r.Terraform != nil) {
			return blocked(file, failure)
		}
	}
	if suspect {
		found = append(found, findRare(file.Text)...)
	}
	return settle(file, locate(file.Text, found), certain, suspect)
}

func (r *Renderer) hasValue(p placeholder) bool {
	return r.Terraform != nil && p.syntax == terraformSyntax &&
		slices.ContainsFunc(p.names, func(name string) bool { return r.Terraform.Field(name) != nil })
}

func isTerraform(file *source.File, found []placeholder) bool {
	if suffix := filepath.Ext(file.Name); suffix == ".tftpl" {
		return true
	}
	return strings.Contains(file.Text, "%%{") || slices.ContainsFunc(found, func(p placeholder) bool { return p.syntax == terraformSyntax })
}

// settle decides what the placeholders that have no value mean for the file.
func settle(file *source.File, open []placeholder, certain, suspect bool) Result {
	first := slices.IndexFunc(open, func(p placeholder) bool {
		return p.context == inCode && (suspect || p.syntax == underscoreSyntax)
	})
	// Paths such as /__health__ are common, so that form counts only where code has it too.
	isPath := func(p placeholder) bool { return p.syntax == underscoreSyntax }
	if slices.ContainsFunc(open, func(p placeholder) bool { return isPath(p) && p.context == inCode }) {
		isPath = func(placeholder) bool { return false }
	}
	if first >= 0 {
		d := needsValues(file, open[first], slices.DeleteFunc(slices.Clone(open), isPath))
		d.Note = "the file is not VCL until they are filled in, so it was not checked"
		return blocked(file, d)
	}
	open = slices.DeleteFunc(open, func(p placeholder) bool { return p.context == inCode })
	result := Result{File: file}
	if suspect {
		result.File = mask(file, open)
	}
	for _, p := range open {
		result.Strings = append(result.Strings, result.File.Span(source.Pos(p.stringStart), source.Pos(p.stringEnd)))
	}
	if open = slices.DeleteFunc(open, isPath); !certain {
		open = slices.DeleteFunc(open, placeholder.mayBeText)
	}
	if len(open) > 0 {
		result.Unfilled = needsValues(file, open[0], open)
		result.Unfilled.Severity = diag.Note
		result.Unfilled.Note = "the placeholders are in strings, so the file is checked, and runs, with them as text"
	}
	return result
}

func blocked(file *source.File, why *diag.Diagnostic) Result {
	return Result{File: file, Blocker: why}
}

func needsValues(file *source.File, first placeholder, open []placeholder) *diag.Diagnostic {
	const most = 40
	var names []string
	for _, p := range open {
		for _, name := range p.names {
			if len(names) <= most && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	if len(names) > most {
		names[most] = "and more"
	}
	text := file.Text[first.start:first.end]
	firstLine, _, _ := strings.Cut(text, "\n")
	d := &diag.Diagnostic{
		Severity: diag.Warning,
		Rule:     rule,
		Message:  "this template needs values for " + cmp.Or(strings.Join(names, ", "), firstLine),
		Span:     file.Span(source.Pos(first.start), source.Pos(first.start+len(strings.TrimSpace(firstLine)))),
	}
	switch {
	case first.syntax == terraformSyntax && len(first.names) > 0:
		d.Help = "give them in vcl.toml under [template], as in " + first.names[0] + ` = "..."`
	case slices.ContainsFunc(open, func(p placeholder) bool { return p.control }):
		d.Help = "its conditions and loops cannot be run here: render it with its own tool, and check the result"
	default:
		d.Help = "give them in vcl.toml under [replace], as in '" + firstLine + `' = "..."`
	}
	return d
}

// mask hides what would end a string, or start an escape, inside placeholders.
// Every byte keeps its offset.
func mask(file *source.File, open []placeholder) *source.File {
	text := []byte(file.Text)
	for _, p := range open {
		for i := p.start; i < p.end; i++ {
			if strings.IndexByte("\"%\r\n", text[i]) >= 0 {
				text[i] = '_'
			}
		}
	}
	if string(text) == file.Text {
		return file
	}
	return source.Rendered(file, string(text), []source.Piece{{End: source.Pos(len(text)), Copied: true}})
}

// replace makes one pass, so that a value is never taken for a placeholder.
// Where two start at one place, the longer wins.
func (r *Renderer) replace(file *source.File) (*source.File, *diag.Diagnostic) {
	var found []placeholder
	for _, text := range slices.Sorted(maps.Keys(r.Replace)) {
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
		out.insert(r.Replace[file.Text[p.start:p.end]], p.start, p.end)
		if next = p.end; out.text.Len() > maxRendered {
			return file, failure(file, p.start, p.end, "this template renders to more than 32 MiB")
		}
	}
	out.copy(next, len(file.Text))
	return out.file(), nil
}

func failure(file *source.File, start, end int, message string) *diag.Diagnostic {
	return &diag.Diagnostic{Severity: diag.Error, Rule: rule, Message: message, Span: file.Span(source.Pos(start), source.Pos(end))}
}

// An output is rendered text that remembers where each piece came from.
type output struct {
	template *source.File
	text     strings.Builder
	pieces   []source.Piece
}

func (o *output) copy(start, end int) {
	if start < end {
		o.insert(o.template.Text[start:end], start, end)
		o.pieces[len(o.pieces)-1].Copied = true
	}
}

func (o *output) insert(text string, start, end int) {
	if text != "" {
		o.pieces = append(o.pieces, source.Piece{At: source.Pos(o.text.Len()), Start: source.Pos(start), End: source.Pos(end)})
		o.text.WriteString(text)
	}
}

func (o *output) file() *source.File { return source.Rendered(o.template, o.text.String(), o.pieces) }
