package search

import (
	"context"
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// MayBeNoOp reports whether a statement is of a kind that [Search.NoOps] can find.
func MayBeNoOp(stmt check.Stmt) (can bool) {
	if set, ok := stmt.(*check.Set); ok {
		check.Walk(set.Value, func(n check.Node) bool {
			call, ok := n.(*check.FuncCall)
			if ok && mayChange(call) {
				can = true
			}
			return !can
		})
	}
	_, removes := stmt.(*check.Unset)
	return can || removes
}

// NoOps returns the statements that a case runs in vain: they remove a header
// that is not there, or rewrite a value into itself.
func (s *Search) NoOps(ctx context.Context, c *cases.Case) (noOps []check.Stmt) {
	s.findNoOps(ctx, c, func(stmt check.Stmt, _ visit) {
		if !slices.Contains(noOps, stmt) {
			noOps = append(noOps, stmt)
		}
	})
	return noOps
}

// GiveEffect returns cases like c that may give one of its no-ops something to work on.
func (s *Search) GiveEffect(ctx context.Context, c *cases.Case, noOp check.Stmt) (edited []*cases.Case) {
	s.findNoOps(ctx, c, func(stmt check.Stmt, at visit) {
		if stmt == noOp && len(edited) == 0 {
			for _, edit := range s.versions[0].solve(c, at, 1, false) {
				edited = append(edited, c.With(edit))
			}
		}
	})
	return edited[:min(len(edited), maxRepairs)]
}

func (s *Search) findNoOps(ctx context.Context, c *cases.Case, found func(check.Stmt, visit)) {
	v := s.versions[0]
	v.visits(c, v.service.Run(ctx, c, trace.Terms), func(at visit) {
		switch n := at.site.node.(type) {
		case *check.Unset:
			if ref, _ := lineage.RefOf(n.Target); !lineage.WasSet(at.trace, ref, at.term.Event) {
				found(n, at)
			}
		case *check.FuncCall:
			if set, ok := at.site.within.node.(*check.Set); ok && mayChange(n) && at.outcome == 0 {
				found(set, at)
			}
		}
	})
}
