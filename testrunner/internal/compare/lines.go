package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// linesOf returns the first line of each statement and row of some hunks, the old version's first.
func linesOf(hunks []*hunk) []Line {
	lines := []Line{}
	for _, s := range hunks {
		spans := slices.Clone(s.rows)
		for _, stmt := range s.statements {
			if len(s.rows) == 0 {
				spans = append(spans, stmt.Span())
			}
		}
		for _, span := range spans {
			lines = append(lines, lineAt(s.side, span))
		}
	}
	slices.SortStableFunc(lines, func(a, b Line) int {
		return cmp.Or(-cmp.Compare(a.Version, b.Version), cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return slices.Compact(lines)
}

func lineAt(side int, span source.Span) Line {
	line := Line{Version: [...]Side{Old, New}[side]}
	if span = span.Original(); span.File != nil {
		line.File, line.Line = span.File.Name, span.Line()
		line.Text = strings.TrimSpace(span.File.Line(line.Line).Text())
	}
	return line
}

// countChanged says how much of the change was run, and lists what had no part in any difference.
func (cp *comparison) countChanged(report *Report, found *search.Search) {
	report.NeverRan, report.NoEffect = []Line{}, []Line{}
	for _, s := range cp.edits.hunks {
		for _, stmt := range s.statements {
			if !lineage.ByUser(stmt) {
				continue
			}
			ran := found.Witness(s.side, stmt) != nil
			if report.Changed++; ran {
				report.ChangedRan++
			}
			switch line := lineAt(s.side, stmt.Span()); {
			case s.side == older || s.moved:
			case !ran:
				report.NeverRan = append(report.NeverRan, line)
			case !s.matters && !cp.holdsChanges(stmt):
				report.NoEffect = append(report.NoEffect, line)
			}
		}
	}
	for _, stmt := range search.Statements(cp.versions[newer].Program) {
		if report.Statements++; found.Witness(newer, stmt) != nil {
			report.StatementsRan++
		}
	}
}

// holdsChanges reports whether a statement leads to changed ones, which speak for it.
func (cp *comparison) holdsChanges(stmt check.Stmt) (holds bool) {
	_, holds = stmt.(*check.Call)
	check.Walk(stmt, func(n check.Node) bool {
		inner, _ := n.(check.Stmt)
		if inner != stmt && cp.edits.of[inner] != nil {
			holds = true
		}
		return !holds
	})
	return holds
}
