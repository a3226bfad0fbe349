package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/diag"
)

var unassignedLocal = &Rule{
	Name:     "unassigned-local",
	Severity: diag.Warning,
	Summary:  "a local is read before any path has given it a value",
	Doc: `A local is new in each call of its subroutine, and starts as not set, 0 or false. One
of the same name in another subroutine or state is another variable. Assign it before
it is read, or carry the value in a request header or a parameter.

A local that is built up from its own value is not reported, and neither is one whose
name says that it stands for nothing, such as var.null or var.zero. It is a note where
the local is only one of several things that a condition looks at.`,
	run: onValues(func(p *valuesPass) {
		for read := range p.UnassignedReads() {
			if p.buildsUp(read) || standsForNothing(spelling(read)) {
				continue
			}
			// The first read speaks for the rest.
			if earlier := read.Lvalue.Reads[0]; earlier != read && p.At(earlier.Step, earlier.Expr).Unassigned() {
				continue
			}
			found := p.draftf(read.Step, spanOf(read), "%s is read before it is given a value", spelling(read)).
				note("a local is new in each call of its subroutine").
				helpf("assign it first, or carry the value in a request header")
			if read.Kind == flow.Test && !p.allSettled(read.Condition) {
				found.harmless()
			}
		}
	}),
}

func standsForNothing(name string) bool {
	return slices.ContainsFunc([]string{"null", "nil", "none", "empty", "unset", "notset", "not_set", "zero", "false"},
		func(word string) bool { return strings.Contains(strings.ToLower(name), word) })
}
