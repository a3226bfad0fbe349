package lsp

import (
	"errors"
	"os"
	"slices"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// An analysis is what the services of the open documents come to.
type analysis struct {
	programs []*check.Program
	findings diag.List
	// byPath maps a path to the document that is open for it, or to nil.
	byPath map[string]*document
	// sections maps the name that a file of a script is checked under to its text in the script.
	sections map[string]source.Span
}

func (w *workspace) analyse() {
	w.stale, w.analysis = false, analysis{byPath: map[string]*document{}, sections: map[string]source.Span{}}
	for _, d := range w.documents {
		w.byPath[d.file.Name], w.byPath[project.Disk().RealPath(d.file.Name)] = d, d
	}
	files := w.files()
	var code []*document
	for _, d := range w.open() {
		switch {
		case d.isScript():
			w.addScript(d)
		case !d.uri.IsFile():
			w.add(project.FromFile(d.file))
		case d.isConfig():
			_, err := project.FindConfig(files, "", d.file.Name)
			w.findings = append(w.findings, diagnosticsIn(err)...)
		case d.isTest():
			w.addTests(files, d)
		default:
			code = append(code, d)
		}
	}
	w.findServiceFiles(files, code)
	// Loaded together, documents share their services. Apart, one that cannot
	// be loaded does not silence the rest.
	if len(code) > 0 && w.load(files, code...) != nil {
		for _, d := range code {
			if err := w.load(files, d); err != nil {
				w.addUnloaded(d, err)
			}
		}
	}
	w.findings = w.findings.Sorted()
}

func (w *workspace) load(files *project.Files, documents ...*document) error {
	services, err := project.Discover(files, pathsToLoad(documents), w.options)
	w.add(services...)
	return err
}

// pathsToLoad returns the documents and the other files of their services.
func pathsToLoad(documents []*document) (paths []string) {
	for _, d := range documents {
		// An editor that watches no files does not say when one is deleted.
		for _, path := range d.serviceFiles {
			if _, err := os.Stat(path); err == nil {
				paths = append(paths, path)
			}
		}
		paths = append(paths, d.file.Name)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func (a *analysis) add(services ...*project.Service) {
	result, err := lint.Check(services...)
	a.programs = append(a.programs, result.Programs...)
	a.findings = slices.Concat(a.findings, result.Diagnostics, diagnosticsIn(err))
}

// addUnloaded does what can be done for a document whose service is out of reach.
func (a *analysis) addUnloaded(d *document, cause error) {
	if d.isTerraform() {
		// It may have nothing to do with Fastly, and none of its own text is VCL.
		a.findings = append(a.findings, diagnosticsIn(cause)...)
		return
	}
	program, _ := check.Service(project.FromFile(d.file))
	_, syntax := parse.File(d.file)
	notice := diag.Diagnostic{
		Severity: diag.Error, Rule: "config", Span: d.file.Line(1),
		Message: "only the syntax is checked: " + cause.Error(),
	}
	for _, mistake := range diagnosticsIn(cause) {
		notice.Related = append(notice.Related, diag.Related{Span: mistake.Span, Message: mistake.Message})
	}
	a.programs = append(a.programs, program)
	a.findings = slices.Concat(a.findings, syntax, diagnosticsIn(cause), diag.List{notice})
}

// diagnosticsIn returns the diagnostics that err is, if it is any.
func diagnosticsIn(err error) diag.List {
	if d, ok := errors.AsType[diag.Diagnostic](err); ok {
		return diag.List{d}
	}
	list, _ := errors.AsType[diag.List](err)
	return list
}

// checkTests checks unit tests against the service that vcl test would run them on.
func (w *workspace) checkTests(files *project.Files, tests *source.File) (*check.Program, diag.List) {
	s := project.FromFile(source.New("", ""))
	if path, found := files.TestedBy(tests.Name); found || w.options.Config != "" || w.options.Terraform != "" {
		if loaded, err := project.Load(files, path, w.options); err == nil {
			s = loaded
		}
	}
	program, _, findings := check.UnitTests(s, tests)
	return program, findings
}

func (w *workspace) addTests(files *project.Files, d *document) {
	program, findings := w.checkTests(files, d.file)
	w.programs = append(w.programs, program)
	for _, finding := range findings {
		if finding.Span.File == d.file {
			w.findings = append(w.findings, finding)
		}
	}
}

// programsOf returns the programs that d is a part of.
func (a *analysis) programsOf(d *document) []*check.Program {
	return slices.DeleteFunc(slices.Clone(a.programs), func(p *check.Program) bool { return !a.holds(p, d) })
}

func (a *analysis) holds(p *check.Program, d *document) bool {
	return slices.ContainsFunc(filesOf(p), func(file *source.File) bool { return a.isMadeFrom(file, d, whole(d.file)) })
}

// filesOf includes a template that could not be rendered, and so has no tree.
func filesOf(p *check.Program) (files []*source.File) {
	if p.Service.Main != nil {
		files = append(files, p.Service.Main)
	}
	for _, snippet := range p.Service.Snippets {
		files = append(files, snippet.File)
	}
	for _, tree := range p.Trees {
		files = append(files, tree.File)
	}
	return files
}
