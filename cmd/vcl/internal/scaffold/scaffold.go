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

	"github.com/vcl/vcl/parse/project"
)

//go:embed service
var starter embed.FS

// A File is a path below the folder, and its text.
type File struct{ Path, Text string }

// A Plan is what to write, and what the user must still see to.
type Plan struct {
	Files []File
	Todo  []string
	// Adopted says that the folder had VCL already.
	Adopted bool
}

// For plans a small service for dir or, if it has VCL, a config for that.
func For(dir string) (Plan, error) {
	if info, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return newService(), nil
	} else if err == nil && !info.IsDir() {
		return Plan{}, fmt.Errorf("%s is a file; name its folder, as in: vcl init %s", dir, filepath.Dir(dir))
	} else if err := mustBeFree(filepath.Join(dir, project.ConfigName)); err != nil {
		return Plan{}, err
	}
	// Seen as a world of its own, the folder is free of any config above it.
	services, err := project.Discover(project.FS(os.DirFS(dir)), []string{"."}, project.Options{})
	switch {
	case errors.Is(err, project.ErrNoVCL):
		return newService(), nil
	case len(services) == 0:
		return Plan{}, err
	}
	plan := adopt(services)
	if err != nil {
		plan.Todo = append(plan.Todo, strings.Split(err.Error(), "\n")...)
	}
	return plan, nil
}

func newService() (plan Plan) {
	for _, path := range []string{project.ConfigName, "main.vcl", "tests/main.txtar"} {
		text, _ := starter.ReadFile("service/" + path) // it is embedded
		plan.Files = append(plan.Files, File{filepath.FromSlash(path), string(text)})
	}
	return plan
}

func mustBeFree(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists, and vcl init overwrites nothing; move it, or name another folder", path)
	}
	return nil
}

// Write creates the plan's files in dir, unless any of them exists.
func (p Plan) Write(dir string) error {
	for _, f := range p.Files {
		if err := mustBeFree(filepath.Join(dir, f.Path)); err != nil {
			return err
		}
	}
	for _, f := range p.Files {
		if err := create(filepath.Join(dir, f.Path), f.Text); err != nil {
			return err
		}
	}
	return nil
}

func create(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
