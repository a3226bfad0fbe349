package services

import (
	"path/filepath"
	"slices"

	"github.com/vcl/vcl/parse/project"
)

// terraformBelow returns the current folder if .tf files below it declare a
// service, as where tests/ lies beside terraform/.
func terraformBelow() (string, error) {
	sources, _ := project.Disk().Find(".", project.TerraformFile) // what can be read will do
	var folders []string
	for _, path := range sources {
		folders = append(folders, filepath.Dir(path))
	}
	if slices.ContainsFunc(slices.Compact(folders), project.Disk().DeclaresService) {
		return ".", nil
	}
	return "", ErrNone
}
