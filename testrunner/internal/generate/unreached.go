package generate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// unreached returns a note for each stretch of statements that no script runs.
// It says why where the code shows it. That the search missed one proves nothing.
func (g *generator) unreached(reached statementSet) (notes diag.List) {
	note := func(stretch []check.Stmt, why string) {
		var missed []check.Stmt
		for _, stmt := range stretch {
			check.Walk(stmt, func(n check.Node) bool {
				if inner, ok := n.(check.Stmt); ok && lineage.Acts(inner) &&
					lineage.ByUser(inner) && !reached.has(inner) {
					missed = append(missed, inner)
				}
				return true
			})
		}
		if len(missed) > 0 {
			message := fmt.Sprintf("%s not reached: %s", explain.Count(len(missed), "statement"), why)
			notes = append(notes, diag.Diagnostic{Severity: diag.Note, Span: missed[0].Span(), Message: message})
		}
	}
	var walk func(stmt check.Stmt, why string)
	walk = func(stmt check.Stmt, why string) {
		switch s := stmt.(type) {
		case *check.Macro:
			walk(s.Body, why)
		case *check.Block:
			for i, inner := range s.Stmts {
				if lineage.Acts(inner) && lineage.ByUser(inner) && !reached.has(inner) {
					note(s.Stmts[i:], why)
					return
				}
				if walk(inner, why); lineage.Acts(inner) {
					why = "no request got past " + explain.Location(inner.Span())
					if leaves(inner) {
						why = "it is dead, after " + explain.Location(inner.Span())
					}
				}
			}
		case *check.If:
			walk(s.Then, neverTurned(s, "true"))
			if s.Else != nil {
				walk(&check.Block{Stmts: []check.Stmt{s.Else}}, neverTurned(s, "false"))
			}
		case *check.Switch:
			for _, c := range s.Cases {
				walk(c.Body, "no request chose this case")
			}
		}
	}
	program := g.service.Program
	for _, sub := range slices.Concat(program.States[:], program.Subs) {
		why := "no request came to " + sub.Name
		if sub.Unreached {
			why = "it is dead, for nothing calls " + sub.Name
		}
		for _, body := range sub.Bodies {
			walk(body, why)
		}
	}
	return notes.Sorted()
}

func leaves(stmt check.Stmt) bool {
	switch stmt.(type) {
	case *check.Exit, *check.Error, *check.Return:
		return true
	}
	return false
}

func neverTurned(s *check.If, outcome string) string {
	var absent string
	check.Walk(s.Cond, func(n check.Node) bool {
		if call, ok := n.(*check.SubCall); ok && call.Sub.External {
			absent = call.Sub.Name
		}
		return true
	})
	if absent != "" {
		return "it needs " + absent + ", which no file defines"
	}
	return "no request made " + explain.Clip(strings.Join(strings.Fields(s.Cond.Span().Text()), " ")) + " " + outcome
}
