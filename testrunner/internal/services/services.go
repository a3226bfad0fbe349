// Package services loads and checks the services that tests run.
package services

import (
	"cmp"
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
	"github.com/vcl/vcl/testrunner/internal/mock"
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
	// Files, if set, holds the services in place of the disk.
	Files *project.Files

	nearest  memo[string]
	programs memo[*check.Program]

	mu      sync.Mutex
	watched map[string]bool
	remarks diag.List
}

// Nearest returns the path of the service on disk that a test file is for.
func (l *Loader) Nearest(test string) (string, error) {
	if l.isNamed() {
		return l.Main, nil
	}
	// The scripts of a folder share their service, and Terraform is slow to read.
	key := test
	if project.KindOf(test) != project.UnitTestFile {
		key = filepath.Dir(test)
	}
	return l.nearest.get(key, func() (string, error) {
		if path, found := project.Disk().TestedBy(test); found {
			return path, nil
		}
		l.Watch(filepath.Join(filepath.Dir(test), project.ConfigName), project.ConfigName)
		return terraformBelow()
	})
}

// OnDisk returns the service at path. Its error is [Refused] if the service
// could be read but does not compile.
func (l *Loader) OnDisk(path string, shields []Shield) (*check.Program, error) {
	return l.programs.get(fmt.Sprintf("%q%q", path, shields), func() (*check.Program, error) {
		service, err := l.read(path)
		if err != nil {
			return nil, err
		}
		return l.prepare(service, shields)
	})
}

// A memo works out the value for each key once. It is safe for concurrent use.
type memo[T any] struct {
	mu     sync.Mutex
	values map[string]func() (T, error)
}

func (m *memo[T]) get(key string, compute func() (T, error)) (T, error) {
	m.mu.Lock()
	if m.values == nil {
		m.values = make(map[string]func() (T, error))
	}
	once := m.values[key]
	if once == nil {
		once = sync.OnceValues(compute)
		m.values[key] = once
	}
	m.mu.Unlock()
	return once()
}

func (l *Loader) read(path string) (*project.Service, error) {
	l.Watch(path, l.Project.Config, l.Project.Terraform)
	service, err := project.Load(cmp.Or(l.Files, project.Disk()), path, l.Project)
	if err != nil {
		return nil, err
	}
	l.Watch(service.Paths()...)
	l.Warn(service.Diagnostics)
	return mocked(service), nil
}

// Warn adds to [Loader.Warnings] the warnings among what was found in a service.
func (l *Loader) Warn(found diag.List) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.remarks = append(l.remarks, found...)
}

// Warnings returns what the services run without, or what Fastly would not run.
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

// ForUnitTests returns the service that a file of unit tests is for.
func (l *Loader) ForUnitTests(test string) (*project.Service, error) {
	path, err := l.Nearest(test)
	if err != nil {
		return nil, err
	}
	return l.read(path)
}

func (l *Loader) isNamed() bool {
	return l.Main != "" || l.Project.Terraform != "" || l.Project.Config != ""
}

// InFolder is [Loader.OnDisk] for a service that an archive put in a folder.
// It sees nothing outside that folder but the VCL in the include folders.
func (l *Loader) InFolder(folder, name string, shields []Shield) (*check.Program, error) {
	service, err := project.Load(project.FS(overlay{folder, l}), name, project.Options{})
	if err != nil {
		return nil, err
	}
	return l.prepare(mocked(service), shields)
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
		service.Origin = &url.URL{Scheme: "http", Host: mock.Host}
	}
	service.LogFiles = nil // a test writes nothing outside its work folder
	return service
}

// Errors returns the diagnostics that keep a service from running.
func Errors(found diag.List) diag.List {
	return slices.DeleteFunc(found, func(d diag.Diagnostic) bool { return d.Severity < diag.Error })
}

func (l *Loader) prepare(service *project.Service, shields []Shield) (*check.Program, error) {
	for _, s := range shields {
		service.Shield(s.Backend, s.POP)
	}
	program, found := check.Service(service)
	if found.Worst() == diag.Error {
		return nil, Refused{Errors(found)}
	}
	l.Warn(found)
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
