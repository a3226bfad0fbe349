// Package services loads and checks the services that tests run.
package services

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// ErrNone says that nothing names a service for a test.
var ErrNone = errors.New("there is no service to test")

// Refused holds the errors for which Fastly would not compile a service.
type Refused struct{ Errors diag.List }

func (r Refused) Error() string { return r.Errors.Error() }

// A Shield puts a shield POP before a backend. An empty POP is the default one.
type Shield struct{ Backend, POP string }

// A Loader checks each service on disk once, however many tests use it.
// It is safe for concurrent use.
type Loader struct {
	// Main, if set, is the service of every test that brings none of its own.
	Main    string
	Project project.Options

	mu       sync.Mutex
	programs map[string]func() (*check.Program, error)
	watched  map[string]bool
	remarks  diag.List
	declares map[string]bool // by folder
}

// Nearest returns the path of the service on disk that a test file is for.
func (l *Loader) Nearest(test string) (string, error) {
	if l.isNamed() {
		return l.Main, nil
	}
	for dir := filepath.Dir(test); ; dir = filepath.Join(dir, "..") {
		config := filepath.Join(dir, "vcl.toml")
		if exists(config) {
			return config, nil
		}
		if l.declaresService(dir) {
			return dir, nil
		}
		if abs, err := filepath.Abs(dir); err != nil || abs == filepath.Dir(abs) {
			return l.terraformBelow()
		}
	}
}

// OnDisk returns the service at path. Its error is [Refused] if the service
// could be read but does not compile.
func (l *Loader) OnDisk(path string, shields []Shield) (*check.Program, error) {
	key := fmt.Sprintf("%q%q", path, shields)
	l.mu.Lock()
	if l.programs == nil {
		l.programs = make(map[string]func() (*check.Program, error))
	}
	once := l.programs[key]
	if once == nil {
		once = sync.OnceValues(func() (*check.Program, error) {
			service, err := l.read(path)
			if err != nil {
				return nil, err
			}
			return prepare(service, shields)
		})
		l.programs[key] = once
	}
	l.mu.Unlock()
	return once()
}

func (l *Loader) read(path string) (*project.Service, error) {
	l.Watch(path, l.Project.Config, l.Project.Terraform)
	service, err := project.Load(project.Disk(), path, l.Project)
	if err != nil {
		return nil, err
	}
	l.Watch(service.Paths()...)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.remarks = append(l.remarks, service.Diagnostics...)
	return mocked(service), nil
}

// Warnings returns what was left out of the services on disk, or left unfilled.
func (l *Loader) Warnings() diag.List {
	l.mu.Lock()
	defer l.mu.Unlock()
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(l.remarks).Sorted(), func(d diag.Diagnostic) bool {
		repeat := seen[d.Error()]
		seen[d.Error()] = true
		return repeat || d.Severity != diag.Warning
	})
}

// ForUnitTests returns the service that a file of unit tests is for. Unless
// flags say, that is its namesake, the nearest config, or a main file nearby.
func (l *Loader) ForUnitTests(test string) (*project.Service, error) {
	path, err := l.Nearest(test)
	dir, namesake := filepath.Dir(test), test[:max(len(test)-len(".test.vcl"), 0)]+filepath.Ext(test)
	if !l.isNamed() && exists(namesake) {
		return l.read(namesake)
	} else if err == nil {
		return l.read(path)
	}
	for _, name := range []string{"main.vcl", "default.vcl", "../main.vcl", "../default.vcl"} {
		if exists(filepath.Join(dir, name)) {
			return l.read(filepath.Join(dir, name))
		}
	}
	return nil, err
}

func (l *Loader) isNamed() bool {
	return l.Main != "" || l.Project.Terraform != "" || l.Project.Config != ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// InFolder is [Loader.OnDisk] for a service that an archive put in a folder.
// It sees nothing outside that folder but the VCL in the include folders.
func (l *Loader) InFolder(folder, name string, shields []Shield) (*check.Program, error) {
	service, err := project.Load(project.FS(overlay{folder, l}), name, project.Options{})
	if err != nil {
		return nil, err
	}
	return prepare(mocked(service), shields)
}

type overlay struct {
	folder string
	loader *Loader
}

func (o overlay) Open(name string) (fs.File, error) {
	file, err := os.DirFS(o.folder).Open(name)
	for _, dir := range o.loader.Project.Include {
		if errors.Is(err, fs.ErrNotExist) && path.Ext(name) == ".vcl" {
			o.loader.Watch(filepath.Join(dir, name))
			file, err = os.DirFS(dir).Open(name)
		}
	}
	return file, err
}

// mocked gives every backend somewhere to point, though none is ever dialled.
func mocked(service *project.Service) *project.Service {
	if service.Origin == nil {
		service.Origin = &url.URL{Scheme: "http", Host: "origin.invalid"}
	}
	service.LogFiles = nil // a test writes nothing outside its work folder
	return service
}

// Errors returns the diagnostics that keep a service from running.
func Errors(found diag.List) diag.List {
	return slices.DeleteFunc(found, func(d diag.Diagnostic) bool { return d.Severity < diag.Error })
}

func prepare(service *project.Service, shields []Shield) (*check.Program, error) {
	for _, s := range shields {
		service.Shield(s.Backend, s.POP)
	}
	program, found := check.Service(service)
	if errs := Errors(found); len(errs) > 0 {
		return nil, Refused{errs}
	}
	return program, nil
}

// Watch adds files that a test used to [Loader.Paths].
func (l *Loader) Watch(paths ...string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.watched == nil {
		l.watched = make(map[string]bool)
	}
	for _, p := range paths {
		if p != "" {
			l.watched[p] = true
		}
	}
}

// Paths returns every file on disk that was read or looked for.
func (l *Loader) Paths() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Sorted(maps.Keys(l.watched))
}
