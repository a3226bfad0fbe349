package lint

import (
	"fmt"
	"slices"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// severities holds what a config says of each rule that it names.
type severities map[string]diag.Severity

func severitiesOf(s *project.Service) (severities, error) {
	chosen := severities{}
	var unknown diag.List
	for _, given := range s.Severities {
		if _, err := LookupRule(given.Rule); err != nil {
			unknown = append(unknown, diag.Diagnostic{
				Severity: diag.Error, Rule: ruleConfig, Span: given.Span,
				Message: fmt.Sprintf("there is no rule %q", given.Rule), Help: ruleHint(given.Rule),
			})
		}
		chosen[given.Rule] = given.Severity
	}
	if unknown != nil {
		return chosen, unknown
	}
	return chosen, nil
}

func (s severities) apply(found diag.List) diag.List {
	for i, d := range found {
		if severity, ok := s[d.Rule]; ok {
			found[i].Severity = severity
		}
	}
	return slices.DeleteFunc(found, func(d diag.Diagnostic) bool { return d.Severity == diag.Off })
}
