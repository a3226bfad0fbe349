// Package lint finds the mistakes that Fastly compiles without a word.
//
// [Check] checks a service, runs each rule on the result, and applies the
// service's severities and ignore comments. [Rules] explains all that it can
// report. Showing findings and applying their fixes is left to the caller.
package lint

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A Result is what is known of a service. It is not safe for concurrent use.
type Result struct {
	Program *check.Program
	// Diagnostics are sorted, and include the compiler's.
	Diagnostics diag.List

	graph *flow.Graph
}

// Check lints a service. The error is a [diag.List] of the severities in its
// config that name no rule; the result is whole even then.
func Check(s *project.Service) (*Result, error) {
	severities, err := severitiesOf(s)
	program, found := check.Service(s)
	graph := flow.Build(program)
	return &Result{program, severities.apply(found).Sorted(), graph}, err
}

// Runs returns the states that can run the statement at pos, and the nodes on
// which they do when a request is clustered. Both are empty for code that
// nothing reaches.
func (r *Result) Runs(file *source.File, pos source.Pos) (builtin.Scope, builtin.Node) {
	var scope builtin.Scope
	var nodes builtin.Node
	for _, step := range r.stepsAt(file, pos) {
		scope |= step.Scope()
		nodes |= r.graph.Nodes(step)
	}
	return scope, nodes
}

// stepsAt returns a step for each place where the statement at pos is spliced.
func (r *Result) stepsAt(file *source.File, pos source.Pos) []*flow.Step {
	var steps []*flow.Step
	for step := range r.graph.Steps() {
		span := step.Span
		if step.Kind == flow.Test {
			// The keyword and the operators belong with the first test.
			if tests := step.Condition.Tests; step == tests[0] && span.File == step.Condition.Stmt.Span().File {
				span.Start = step.Condition.Stmt.Span().Start
			}
		}
		if slices.ContainsFunc([]source.Span{span, span.Original()}, func(s source.Span) bool {
			return s.File == file && s.Start <= pos && pos < s.End
		}) {
			steps = append(steps, step)
		}
	}
	return steps
}
