package script

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/services"
)

// A finder finds the files and the services that a script names.
type finder struct {
	plan     *plan
	sandbox  *sandbox
	services *services.Loader
}

// locate finds a file that a command names: in the work folder, or else on disk
// beside the file that has the command.
func (f finder) locate(c call, name string) (path string, err error) {
	path = c.ts.MkAbs(name)
	if _, err = os.Stat(path); err != nil && !filepath.IsAbs(name) {
		path = beside(c.at.Span.File, name)
		_, err = os.Stat(path)
	}
	if _, temporary := f.sandbox.holds(path); !temporary {
		f.services.Watch(path)
	}
	if err == nil {
		return path, nil
	}
	var archived []string
	for _, file := range f.plan.files() {
		archived = append(archived, file.Name)
	}
	return "", unknown("file", name, archived)
}

// lineSpans returns where each line of a file is, for the user: in the script,
// if the file came from its archive and has not been changed.
func (f finder) lineSpans(path, text string) func(line int) source.Span {
	inside, ok := f.sandbox.holds(path)
	if !ok {
		return source.New(path, text).Line
	}
	if archived, ok := f.plan.file(inside); ok && archived.Text == text {
		return archived.Line
	}
	return source.New(inside, text).Line
}

// A servicePath is where a service is.
type servicePath struct {
	path string
	// archived says that the path is in the work folder, and relative to it.
	archived bool
}

func (f finder) defaultService() (servicePath, error) {
	for _, name := range []string{"vcl.toml", "main.vcl"} {
		if _, err := os.Stat(filepath.Join(f.sandbox.work, name)); err == nil {
			return servicePath{name, true}, nil
		}
	}
	if project.Disk().DeclaresService(f.sandbox.work) {
		return servicePath{".", true}, nil
	}
	path, err := f.services.Nearest(f.plan.Source.Name)
	if err != nil {
		return servicePath{}, asFailure(err).
			Helpf("put a main.vcl in the archive, pass --main FILE, or write a vcl.toml with vcl init")
	}
	return servicePath{path: path}, nil
}

func (f finder) namedService(c call, name string) (servicePath, error) {
	path, err := f.locate(c, name)
	if inside, ok := f.sandbox.holds(path); ok {
		return servicePath{inside, true}, err
	}
	return servicePath{path: path}, err
}

// loadShielded first loads the service as it is, to learn its backends:
// shielding a name that is not one would quietly define it.
func (f finder) loadShielded(at servicePath, shields []services.Shield, everyBackend bool) (*check.Program, error) {
	program, err := f.load(at, nil)
	if err != nil {
		return nil, err
	}
	names := originNames(program)
	given := len(shields)
	shields = slices.DeleteFunc(shields, func(shield services.Shield) bool { return shield.Backend == "*" })
	everyBackend = everyBackend || len(shields) < given
	for _, shield := range shields {
		if !slices.Contains(names, shield.Backend) {
			return nil, unknown("backend", shield.Backend, names)
		}
	}
	if everyBackend {
		shields = services.ShieldAll(program, shields)
	}
	if len(shields) == 0 {
		return program, nil
	}
	return f.load(at, shields)
}

func (f finder) load(at servicePath, shields []services.Shield) (program *check.Program, err error) {
	if at.archived {
		program, err = f.services.InFolder(f.sandbox.work, at.path, shields)
		return program, refusal(err)
	}
	program, err = f.services.OnDisk(at.path, shields)
	if _, refused := errors.AsType[services.Refused](err); err != nil && !refused {
		err = fatalError{err}
	}
	return program, err
}
