// Package scaffold writes the files of "vcl init".
package scaffold

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
	"github.com/vcl/vcl/parse/project"
)

// The rules whose findings say what a config lacks.
const (
	ruleTemplate     = "template"
	ruleExternalName = "external-name"
)

//go:embed service
var starter embed.FS

// A File is one to write.
type File struct {
	Path, Text string
	// Added says what a config that exists has gained. It is empty for a new file.
	Added []string
}

// A Plan is what to write, and what the user must still see to.
type Plan struct {
	Files []File
	Todo  []string
	// Adopted says that the folder had a service already.
	Adopted bool
	// Read names the services of .tf files, which need no config.
	Read    []string
	LeftOut []project.LeftOut
}

// For plans a small service for dir or, if it has any, a config for each of those.
func For(dir string) (Plan, error) {
	if info, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return newService(dir), nil
	} else if err == nil && !info.IsDir() {
		return Plan{}, fmt.Errorf("%s is a file; name its folder, as in: vcl init %s", dir, filepath.Dir(dir))
	}
	found, err := project.Survey(project.Disk(), dir)
	switch {
	case errors.Is(err, project.ErrNoVCL):
		return newService(dir), nil
	case err != nil && len(found.Layouts)+len(found.Declared) == 0:
		return Plan{}, err
	}
	plan := Plan{Adopted: true}
	if err != nil {
		plan.Todo = strings.Split(err.Error(), "\n")
	}
	err = plan.adopt(found)
	return plan, err
}

func newService(dir string) (plan Plan) {
	for _, path := range []string{project.ConfigName, "main.vcl", "tests/main.txtar"} {
		text, _ := starter.ReadFile("service/" + path) // it is embedded
		plan.Files = append(plan.Files, File{Path: filepath.Join(dir, path), Text: string(text)})
	}
	return plan
}

// Write saves the plan's files. The new ones, which lie below dir, are all
// written or none is, so that after a failure init can start again.
func (p Plan) Write(dir string) error {
	var created []atomicfile.Change
	var completed []atomicfile.File
	for _, f := range p.Files {
		inside, err := filepath.Rel(dir, f.Path)
		if len(f.Added) > 0 {
			err, completed = nil, append(completed, atomicfile.File{Path: f.Path, Text: f.Text})
		} else if _, absent := os.Lstat(f.Path); absent == nil {
			err = fmt.Errorf("%s exists, and vcl init overwrites nothing; move it, or name another folder", f.Path)
		} else {
			created = append(created, atomicfile.Change{Path: inside, Text: f.Text})
		}
		if err != nil {
			return err
		}
	}
	if len(created) > 0 {
		if err := atomicfile.WriteAll(dir, created); err != nil {
			return err
		}
	}
	return atomicfile.ReplaceAll(completed...)
}
