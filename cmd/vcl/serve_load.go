package main

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// An adjustment is what the flags of "vcl serve" change in a service.
type adjustment struct {
	origin    *url.URL
	redirects []project.Backend
	shields   []project.Backend
}

// serviceLoader returns a function that reads the service afresh.
func serviceLoader(c *cli.Context) (func() (*project.Service, error), error) {
	a, err := newAdjustment(c)
	if err = cmp.Or(err, refuseBesidePlan(c, c.Args().First())); err != nil {
		return nil, err
	}
	path, options := c.Args().First(), projectOptions(c)
	load := func(a adjustment) (*project.Service, error) {
		service, err := project.Load(project.Disk(), path, options)
		if err == nil {
			a.apply(service)
		}
		return service, err
	}
	if len(a.redirects)+len(a.shields) > 0 {
		service, err := load(adjustment{origin: a.origin})
		if err == nil {
			err = a.checkNames(service)
		}
		if err != nil {
			return nil, err
		}
	}
	return func() (*project.Service, error) { return load(a) }, nil
}

func newAdjustment(c *cli.Context) (a adjustment, err error) {
	if c.IsSet("origin") {
		if a.origin, err = project.ParseOrigin(c.String("origin")); err != nil {
			return a, fmt.Errorf("--origin: %w", err)
		}
	}
	for _, text := range c.StringSlice("backend") {
		name, target, ok := strings.Cut(text, "=")
		if !ok || name == "" {
			return a, fmt.Errorf("--backend %s: write NAME=URL, such as F_origin=http://127.0.0.1:3000", text)
		}
		to, err := project.ParseOrigin(target)
		if err != nil {
			return a, fmt.Errorf("--backend %s: %w", name, err)
		}
		a.redirects = append(a.redirects, project.Backend{Name: name, URL: to})
	}
	for _, text := range c.StringSlice("shield") {
		name, pop, _ := strings.Cut(text, "=")
		a.shields = append(a.shields, project.Backend{Name: name, Shield: pop})
	}
	return a, nil
}

// apply sets --origin, which outranks vcl.toml, and --backend, which outranks that.
func (a adjustment) apply(service *project.Service) {
	if a.origin != nil {
		service.RedirectAll(a.origin)
	}
	for _, b := range a.redirects {
		service.Redirect(b.Name, b.URL)
	}
	for _, b := range a.shields {
		service.Shield(b.Name, b.Shield)
	}
}

// checkNames refuses a name that could have no effect. It is likely a slip,
// after which requests would go to the real origin.
func (a adjustment) checkNames(service *project.Service) error {
	program, found := check.Service(service)
	if found.Worst() == diag.Error {
		return nil // the load will say what is wrong, and the backend may be hidden by it
	}
	var names []string
	for _, b := range program.Backends {
		names = append(names, b.Name)
	}
	// A backend that no code names is of use only as the default.
	hasDefault := len(service.Backends) > 0 || slices.ContainsFunc(program.Backends, func(b *check.Backend) bool {
		return !b.External && b.Span.File != nil
	})
	for _, b := range a.redirects {
		switch {
		case slices.Contains(names, b.Name):
		case hasDefault:
			return fmt.Errorf("--backend: %w", unknownChoice("backend", b.Name, names))
		default:
			names = append(names, b.Name)
		}
	}
	for _, b := range a.shields {
		if !slices.Contains(names, b.Name) {
			return fmt.Errorf("--shield: %w", unknownChoice("backend", b.Name, names))
		}
	}
	return nil
}
