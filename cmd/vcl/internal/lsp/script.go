package lsp

import (
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/tools/txtar"

	"github.com/vcl/vcl/cmd/vcl/internal/sections"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner"
)

// addScript checks a test script's commands, and the services in its archive.
// Those are never deployed, and often show a gotcha on purpose, so only errors are reported.
func (w *workspace) addScript(d *document) {
	if failure := testrunner.CheckScript(d.file); failure != nil && usesOurCommands(d.file) {
		w.findings = append(w.findings, diag.Diagnostic{
			Severity: diag.Error, Rule: "script", Span: failure.Span, Message: failure.Message, Help: failure.Help,
		})
	}
	// The files lie in a folder that has the script's name, and so is no other's.
	folder := strings.TrimLeft(strings.ReplaceAll(filepath.ToSlash(d.file.Name), ":", ""), "/")
	var archive txtar.Archive
	for _, section := range sections.Of(d.file) {
		if name := path.Join(folder, section.Name); filepath.IsLocal(section.Name) {
			archive.Files = append(archive.Files, txtar.File{Name: name, Data: []byte(section.Body.Text())})
			w.sections[filepath.FromSlash(name)] = section.Body
		}
	}
	files, err := txtar.FS(&archive)
	if err != nil {
		return // two files have one name, as has been reported
	}
	services, err := project.Discover(project.FS(files), []string{folder}, project.Options{})
	var findings diag.List
	if sections.Included(d.file) == nil { // or what seems to be missing may be there
		findings = diagnosticsIn(err)
	}
	for _, s := range services {
		program, found := check.Service(s)
		w.programs, findings = append(w.programs, program), append(findings, found...)
	}
	for _, finding := range findings {
		// A missing file may be one that the script makes, or takes from elsewhere.
		if finding.Severity == diag.Error && finding.Rule != "include" {
			w.findings = append(w.findings, finding)
		}
	}
}

// usesOurCommands tells a script from the .txtar files of other tools.
func usesOurCommands(script *source.File) bool {
	usage, _ := testrunner.ScriptSyntax()
	for line := range strings.Lines(sections.Commands(script).Text()) {
		if words := strings.Fields(line); len(words) > 1 && usage[words[0]] != "" {
			return true
		}
	}
	return false
}
