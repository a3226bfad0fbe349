package script

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/report"
)

// A servicePath is where a service is.
type servicePath struct {
	path string
	// archived says that the path is in the work folder, and relative to it.
	archived bool
}

func (s *session) cmdServe(c call) error {
	var shields []services.Shield
	operands, err := flags{"-shield": {set: func(value string) error {
		backend, pop, _ := strings.Cut(value, "=")
		shields = append(shields, services.Shield{Backend: backend, POP: pop})
		return nil
	}}}.parse(c.args)
	if err != nil {
		return err
	}
	var at servicePath
	switch len(operands) {
	case 0:
		at, err = s.defaultService()
	case 1:
		at, err = s.namedService(c, operands[0])
	default:
		err = errUsage
	}
	if err != nil {
		return err
	}

	err = s.deploy(at, shields)
	refused, isRefused := errors.AsType[services.Refused](err)
	switch {
	case !c.negated:
		return explainRefusal(err)
	case isRefused:
		for _, d := range refused.Errors {
			fmt.Fprintln(c.ts.Stderr(), d.Error())
		}
		return nil
	case err == nil:
		return report.Failf("the service was accepted, and should have been refused")
	}
	return err
}

// needService deploys the script's service unless one is running.
func (s *session) needService() error {
	if s.rig.Running() {
		return nil
	}
	at, err := s.defaultService()
	if err != nil {
		return err
	}
	return explainRefusal(s.deploy(at, nil))
}

func (s *session) defaultService() (servicePath, error) {
	for _, name := range []string{"vcl.toml", "main.vcl"} {
		if _, err := os.Stat(filepath.Join(s.sandbox.work, name)); err == nil {
			return servicePath{name, true}, nil
		}
	}
	if project.Disk().DeclaresService(s.sandbox.work) {
		return servicePath{".", true}, nil
	}
	path, err := s.Services.Nearest(s.plan.Source.Name)
	if err != nil {
		return servicePath{}, asFailure(err).
			Helpf("put a main.vcl in the archive, pass --main FILE, or write a vcl.toml with vcl init")
	}
	return servicePath{path: path}, nil
}

func (s *session) namedService(c call, name string) (servicePath, error) {
	path, err := s.locate(c, name)
	if inside, ok := s.sandbox.holds(path); ok {
		return servicePath{inside, true}, err
	}
	return servicePath{path: path}, err
}

func (s *session) deploy(at servicePath, shields []services.Shield) error {
	program, err := s.loadShielded(at, shields)
	if err != nil {
		return err
	}
	if err := s.rig.Deploy(program); err != nil {
		return refusal(err)
	}
	s.backends.add(program)
	s.reshield = func() (*check.Program, error) { return s.load(at, services.ShieldAll(program, shields)) }
	if s.Coverage != nil {
		within := ""
		if at.archived {
			within = s.plan.Source.Name
		}
		s.Coverage.AddProgram(program, within)
	}
	return s.rig.Probe(s.ctx)
}

// loadShielded first loads the service as it is, to learn its backends:
// shielding a name that is not one would quietly define it.
func (s *session) loadShielded(at servicePath, shields []services.Shield) (*check.Program, error) {
	program, err := s.load(at, nil)
	if err != nil {
		return nil, err
	}
	names := originNames(program)
	given := len(shields)
	shields = slices.DeleteFunc(shields, func(shield services.Shield) bool { return shield.Backend == "*" })
	everyBackend := s.placement.shielded || len(shields) < given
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
	return s.load(at, shields)
}

func (s *session) load(at servicePath, shields []services.Shield) (program *check.Program, err error) {
	if at.archived {
		program, err = s.Services.InFolder(s.sandbox.work, at.path, shields)
		return program, refusal(err)
	}
	program, err = s.Services.OnDisk(at.path, shields)
	if _, refused := errors.AsType[services.Refused](err); err != nil && !refused {
		err = fatalError{err}
	}
	return program, err
}

func originNames(program *check.Program) []string {
	var names []string
	for _, b := range program.Backends {
		if b.Director == nil {
			names = append(names, b.Name)
		}
	}
	return names
}

// refusal returns an error as the reason why a service was refused.
func refusal(err error) error {
	if _, refused := errors.AsType[services.Refused](err); err == nil || refused {
		return err
	}
	if list, ok := errors.AsType[diag.List](err); ok {
		return services.Refused{Errors: list}
	}
	d, ok := errors.AsType[diag.Diagnostic](err)
	if !ok {
		d = diag.Diagnostic{Severity: diag.Error, Rule: "service", Message: err.Error()}
	}
	return services.Refused{Errors: diag.List{d}}
}

func explainRefusal(err error) error {
	if refused, ok := errors.AsType[services.Refused](err); ok {
		return &report.Failure{Message: "the service was refused: " + refused.Error(), Causes: refused.Errors}
	}
	return err
}
