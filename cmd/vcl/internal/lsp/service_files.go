package lsp

import (
	"os"
	"path/filepath"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
)

// findServiceFiles works out which files each new document belongs with. A module does
// not say who includes it, so that takes a search of its whole folder: too
// much for each keystroke.
func (w *workspace) findServiceFiles(files *project.Files, documents []*document) {
	searched := map[string][]*check.Program{}
	for _, d := range documents {
		if d.serviceFiles != nil {
			continue
		}
		d.serviceFiles = []string{d.file.Name}
		for _, p := range w.programsNear(files, d, searched) {
			if w.holds(p, d) {
				for _, file := range filesOf(p) {
					d.serviceFiles = append(d.serviceFiles, file.Name)
				}
				// Terraform may hold none of the code, and still say where it runs and with which values.
				for _, path := range p.Service.Paths() {
					if project.KindOf(path) == project.TerraformFile {
						d.serviceFiles = append(d.serviceFiles, path)
					}
				}
			}
		}
	}
}

// programsNear searches the editor's folder. If there is none, or something in
// it cannot be loaded, it makes do with the files beside d.
func (w *workspace) programsNear(
	files *project.Files, d *document, searched map[string][]*check.Program,
) []*check.Program {
	if folder := w.folderOf(d.file.Name); folder != "" {
		if _, done := searched[folder]; !done {
			searched[folder] = w.programsIn(files, []string{folder})
		}
		if searched[folder] != nil {
			return searched[folder]
		}
	}
	dir := filepath.Dir(d.file.Name)
	entries, _ := os.ReadDir(dir) // a document need not have been saved anywhere
	paths := []string{d.file.Name}
	for _, entry := range entries {
		if name := entry.Name(); entry.Type().IsRegular() && project.KindOf(name) == project.VCLFile {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return w.programsIn(files, paths)
}

func (w *workspace) programsIn(files *project.Files, paths []string) (programs []*check.Program) {
	services, _ := project.Discover(files, paths, w.options) // what concerns a document shows when that is loaded
	for _, s := range services {
		program, _ := check.Service(s)
		programs = append(programs, program)
	}
	return programs
}
