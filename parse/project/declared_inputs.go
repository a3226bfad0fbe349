package project

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
)

// inputs returns the values for a root module's variables. Flags win over the config, and a value over a file.
func (f *finder) inputs(config *Config) tfconfig.Inputs {
	var inputs tfconfig.Inputs
	if config.template != nil {
		for _, field := range config.template.Items {
			inputs = append(inputs, tfconfig.Input{Name: field.Key, Value: template.ValueOf(field), LastResort: true})
		}
	}
	inputs = append(inputs, config.terraform.inputs...)
	for _, path := range f.options.VariableFiles {
		inputs = append(inputs, tfconfig.Input{File: path})
	}
	for name, text := range f.options.Variables {
		inputs = append(inputs, tfconfig.Input{Name: name, Text: text})
	}
	return inputs
}

// refuseStrayVariables keeps a value that could have no effect from passing in silence.
func (f *finder) refuseStrayVariables(services []*Service) error {
	if len(f.options.Variables)+len(f.options.VariableFiles) == 0 {
		return nil
	}
	var roots []*tfconfig.Module
	var known []string
	for _, s := range services {
		if root := s.origin.root; root != nil && !slices.Contains(roots, root) {
			roots, known = append(roots, root), append(known, root.Variables()...)
		}
	}
	if roots == nil {
		return errors.New("--var and --var-file are for a service in .tf files, and there is none here")
	}
	for _, name := range slices.Sorted(maps.Keys(f.options.Variables)) {
		if slices.ContainsFunc(roots, func(m *tfconfig.Module) bool { return m.Declares(name) }) {
			continue
		}
		if near := diag.Nearest(name, slices.Values(known)); near != "" {
			return fmt.Errorf("--var %s: no root module declares that variable; did you mean %s?", name, near)
		}
		return fmt.Errorf("--var %s: no root module declares that variable", name)
	}
	return nil
}
