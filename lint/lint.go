// Package lint finds the mistakes that Fastly compiles without a word.
//
// [Check] checks services, runs each rule on the result, and applies their
// severities and ignore comments. [Rules] explains all that it can report.
// Showing findings and applying their fixes is left to the caller.
package lint

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/rules"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A Result is what is known of some services.
type Result struct {
	// Programs holds a program for each service, whatever its errors.
	Programs []*check.Program
	// Diagnostics are sorted, and include the compiler's.
	Diagnostics diag.List
}

// Check lints services. What a file that several share leaves unused is
// reported only if none of them uses it, and it gets only the fixes that all of
// them agree on.
//
// The error is a [diag.List] of the severities in a config that name no rule.
// The result is whole even then.
func Check(services ...*project.Service) (Result, error) {
	var result Result
	var mistakes diag.List
	var byService []diag.List
	holders := map[*source.File]int{}
	for i, verdicts := range lintVariants(services) {
		s, program, found := services[i], verdicts[0].program, agreedBy(verdicts)
		result.Programs = append(result.Programs, program)
		byService = append(byService, applySeverities(s, found).Sorted())
		mistakes = append(mistakes, unknownRules(s)...)
		for _, tree := range program.Trees {
			holders[tree.File]++
		}
	}
	if len(services) == 1 {
		result.Diagnostics = byService[0]
	} else {
		reconcileFixes(result.Programs, byService)
		result.Diagnostics = dropUsedElsewhere(slices.Concat(byService...), holders).Sorted()
	}
	if len(mistakes) > 0 {
		return result, mistakes.Sorted()
	}
	return result, nil
}

func lintService(s *project.Service) (*check.Program, diag.List) {
	program, found := check.Service(s)
	raiseRefusals(found)
	found = dropGuesses(program, append(found, rules.Run(program)...))
	return program, applyIgnores(program, doubtAfterErrors(found), false)
}

// dropUsedElsewhere keeps a report of disuse only if each holder of its file made it.
func dropUsedElsewhere(found diag.List, holders map[*source.File]int) diag.List {
	isDisuse := func(d diag.Diagnostic) bool {
		return slices.Contains([]string{"unused", ruleUnusedIgnore, "unreachable", "constant-condition", "no-effect"},
			d.Rule)
	}
	reports := map[source.Span]int{}
	for _, d := range found {
		if isDisuse(d) {
			reports[d.Span]++
		}
	}
	return slices.DeleteFunc(found, func(d diag.Diagnostic) bool {
		return isDisuse(d) && reports[d.Span] < holders[d.Span.File]
	})
}
