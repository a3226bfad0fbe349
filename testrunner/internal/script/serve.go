package script

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/report"
)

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
		at, err = s.finder.defaultService()
	case 1:
		at, err = s.finder.namedService(c, operands[0])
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
	at, err := s.finder.defaultService()
	if err != nil {
		return err
	}
	return explainRefusal(s.deploy(at, nil))
}

func (s *session) deploy(at servicePath, shields []services.Shield) error {
	program, err := s.finder.loadShielded(at, shields, s.placement.shielded)
	if err != nil {
		return err
	}
	if err := s.rig.Deploy(program); err != nil {
		return refusal(err)
	}
	s.backends.add(program)
	s.reshield = func() (*check.Program, error) {
		return s.finder.load(at, services.ShieldAll(program, shields))
	}
	if s.Coverage != nil {
		within := ""
		if at.archived {
			within = s.plan.Source.Name
		}
		s.Coverage.AddProgram(program, within)
	}
	return s.rig.Probe(s.ctx)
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
