package search

import (
	"slices"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// Statements returns the user's statements that do something when they run, state by state.
func Statements(program *check.Program) (all []check.Stmt) {
	walkSites(program, func(_ position, n check.Node, _ check.Stmt) {
		if stmt, ok := n.(check.Stmt); ok && lineage.Acts(stmt) && lineage.ByUser(stmt) {
			all = append(all, stmt)
		}
	})
	return all
}

// Heading returns a statement's place, less the blocks that it holds.
func Heading(stmt check.Stmt) source.Span {
	span := stmt.Span()
	switch s := stmt.(type) {
	case *check.If:
		span.End = max(s.Cond.Span().End, span.Start)
	case *check.Switch:
		span.End = max(s.Subject.Span().End, span.Start)
	}
	if span.File != nil {
		span.End = min(span.End, source.Pos(len(span.File.Text)))
	}
	return span
}

// A position finds a node again in another load of the same files.
type position struct {
	file       string
	start, end source.Pos
	// nth tells apart the nodes that share a span, as those of a file that is included twice do.
	nth int
}

// Unshield maps the statements and tests of a service's shielded program to those of its own.
func Unshield(service *cases.Service) map[check.Node]check.Node {
	shielded, err := service.Shielded()
	if err != nil {
		return nil // and no case can run on it
	}
	byPosition, own := map[position]check.Node{}, map[check.Node]check.Node{}
	walkSites(service.Program, func(at position, n check.Node, _ check.Stmt) { byPosition[at] = n })
	walkSites(shielded, func(at position, n check.Node, _ check.Stmt) {
		if other := byPosition[at]; other != nil && other.Span().Text() == n.Span().Text() {
			own[n] = other
		}
	})
	return own
}

// walkSites visits each statement, and each expression that has outcomes.
func walkSites(program *check.Program, visit func(at position, n check.Node, within check.Stmt)) {
	count := map[position]int{}
	var within check.Stmt
	WalkProgram(program, func(n check.Node) bool {
		span := n.Span()
		stmt, isStatement := n.(check.Stmt)
		kind, _ := kindOf(n)
		if isSite := isStatement || kind != noGoal; !isSite || span.File == nil {
			return true
		}
		if isStatement {
			within = stmt
		}
		at := position{file: span.File.Name, start: span.Start, end: span.End}
		count[at]++
		at.nth = count[at]
		visit(at, n, within)
		return true
	})
}

// WalkProgram is [check.Walk] for every subroutine, the states first.
func WalkProgram(program *check.Program, visit func(check.Node) bool) {
	for _, sub := range slices.Concat(program.States[:], program.Subs) {
		for _, body := range sub.Bodies {
			check.Walk(body, visit)
		}
	}
}
