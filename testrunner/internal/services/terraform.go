package services

import (
	"path/filepath"
	"slices"

	"github.com/vcl/vcl/parse/project"
)

// declaresService reports whether the .tf files of dir do, and reads them only once.
func (l *Loader) declaresService(dir string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	declares, known := l.declares[dir]
	if !known {
		if l.declares == nil {
			l.declares = map[string]bool{}
		}
		declares = project.Disk().DeclaresService(dir)
		l.declares[dir] = declares
	}
	return declares
}

// terraformBelow returns the current folder if .tf files below it declare a
// service, as where tests/ lies beside terraform/.
func (l *Loader) terraformBelow() (string, error) {
	sources, _ := project.Disk().Find(".", project.TerraformFile) // what can be read will do
	if slices.ContainsFunc(sources, func(path string) bool { return l.declaresService(filepath.Dir(path)) }) {
		return ".", nil
	}
	return "", ErrNone
}
