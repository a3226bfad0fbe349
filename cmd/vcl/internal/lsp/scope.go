package lsp

import (
	"slices"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A reach is where some code runs.
type reach struct {
	scope builtin.Scope
	// certain says that it runs in each of those states, rather than that it
	// would fit in any one of them.
	certain bool
}

// allows reports whether the code may use what only the given states have.
func (r reach) allows(states builtin.Scope) bool {
	if r.certain {
		return r.scope&^states == 0
	}
	return r.scope&states != 0
}

func reachOf(subs []*check.Sub) reach {
	var certain, possible builtin.Scope
	for _, sub := range subs {
		if sub.Unreached {
			possible |= sub.Scope
		} else {
			certain |= sub.Scope
		}
	}
	switch {
	case certain != 0:
		return reach{certain, true}
	case possible != 0:
		return reach{possible, false}
	}
	return reach{builtin.Everywhere, false}
}

func subsOf(p *check.Program) []*check.Sub { return slices.Concat(p.States[:], p.Subs) }

// reach returns where the cursor's line runs.
func (c *cursor) reach() reach {
	if c.doc.isTest() {
		return reachOf(nil)
	}
	for state := range builtin.Everywhere.States() {
		// A template that lacks values has no program to ask.
		if c.inSub(state.Sub()) {
			return reach{state.Scope(), true}
		}
	}
	if scope := c.snippetScope(); scope != 0 && !c.in("sub") {
		return reach{scope, true}
	}
	return reachOf(c.enclosing())
}

func (c *cursor) snippetScope() (scope builtin.Scope) {
	for _, p := range c.programs {
		for _, snippet := range p.Service.Snippets {
			if c.usesRegion(snippet.File) {
				scope |= snippet.Scope
			}
		}
	}
	return scope
}

// enclosing returns the subroutine that the cursor is in, once for each program,
// or for a file of bare statements all those that it is spliced into.
func (c *cursor) enclosing() (subs []*check.Sub) {
	for _, p := range c.programs {
		for _, sub := range subsOf(p) {
			if c.inSub(sub.Name) || !c.afterDeclaration && c.isSplicedInto(sub) {
				subs = append(subs, sub)
			}
		}
	}
	return subs
}

func (c *cursor) isSplicedInto(sub *check.Sub) (found bool) {
	for _, body := range sub.Bodies {
		if c.inRegion(body.Span()) && !sub.Snippet && sub.Custom {
			continue
		}
		check.Walk(body, func(n check.Node) bool {
			found = found || c.inRegion(n.Span())
			_, isExpr := n.(check.Expr)
			return !found && !isExpr
		})
	}
	return found
}

// inCode reports whether statements belong at the cursor.
func (c *cursor) inCode() bool {
	return c.in("sub") || !c.afterDeclaration && (c.snippetScope() != 0 || len(c.enclosing()) > 0)
}

func statesOn(scope builtin.Scope, node builtin.Node) builtin.Scope {
	return scope & statesWhere(func(state builtin.State) bool { return state.Node() == node })
}

func statesAllowing(action builtin.Action) builtin.Scope {
	return statesWhere(func(state builtin.State) bool { return state.Allows(action) })
}

func statesWhere(holds func(builtin.State) bool) (scope builtin.Scope) {
	for state := range builtin.Everywhere.States() {
		if holds(state) {
			scope |= state.Scope()
		}
	}
	return scope
}
