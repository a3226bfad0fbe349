package lint

import (
	"fmt"
	"slices"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

func applySeverities(s *project.Service, found diag.List) diag.List {
	for _, given := range s.Severities {
		for i := range found {
			if found[i].Rule == given.Rule {
				found[i].Severity = given.Severity
			}
		}
	}
	return slices.DeleteFunc(found, func(d diag.Diagnostic) bool { return d.Severity == diag.Off })
}

func unknownRules(s *project.Service) (mistakes diag.List) {
	for _, given := range s.Severities {
		if _, err := LookupRule(given.Rule); err != nil {
			mistakes = append(mistakes, diag.Diagnostic{
				Severity: diag.Error, Rule: ruleConfig, Span: given.Span,
				Message: fmt.Sprintf("there is no rule %q", given.Rule), Help: ruleHint(given.Rule),
			})
		}
	}
	return mistakes
}

// raiseRefusals makes errors of what Fastly refuses and the checker lets run.
func raiseRefusals(found diag.List) {
	for i := range found {
		if found[i].Rule == check.RuleRefused {
			found[i].Severity = diag.Error
		}
	}
}
