package lsp

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// An error statement is a jump: "error 601" lands where vcl_error tests
// obj.status for 601. This file pairs the two ends.

// A raise is an error statement whose status is written out.
type raise struct {
	stmt   *check.Error
	status *check.IntegerLit
}

// An errorHandler is a condition, or a case of a switch, that tests the status.
type errorHandler struct {
	// tests are the comparisons with the status, or the case's label.
	tests []source.Span
	// statuses are those that it names as equal. A range names none.
	statuses []int64
	cond     check.Expr // nil for a case
}

// An errorFlow holds a program's raises and handlers.
type errorFlow struct {
	raises   []raise
	handlers []errorHandler
}

func errorFlowOf(p *check.Program) (flow errorFlow) {
	for _, sub := range subsOf(p) {
		for _, body := range sub.Bodies {
			check.Walk(body, func(n check.Node) bool {
				flow.add(n, sub.Scope)
				_, isExpr := n.(check.Expr)
				return !isExpr
			})
		}
	}
	return flow
}

func (f *errorFlow) add(n check.Node, scope builtin.Scope) {
	if at := n.Span().File; at == nil || at.Builtin {
		return
	}
	switch n := n.(type) {
	case *check.Error:
		if status, ok := n.Status.(*check.IntegerLit); ok {
			f.raises = append(f.raises, raise{n, status})
		}
	case *check.If:
		h := errorHandler{cond: n.Cond}
		check.Walk(n.Cond, func(n check.Node) bool {
			if test, ok := n.(*check.Compare); ok {
				if status, ok := test.Y.(*check.IntegerLit); ok && isErrorStatus(test.X, status.Value, scope) {
					h.tests = append(h.tests, test.Span())
					if test.Op == parse.Equal {
						h.statuses = append(h.statuses, status.Value)
					}
				}
			}
			return true
		})
		if h.tests != nil {
			f.handlers = append(f.handlers, h)
		}
	case *check.Switch:
		for _, clause := range n.Cases {
			label, ok := clause.Test.(*check.StringLit)
			if !ok {
				continue
			}
			status, err := strconv.ParseInt(label.Value, 10, 64)
			if err == nil && isErrorStatus(n.Subject, status, scope) {
				h := errorHandler{tests: []source.Span{label.Span()}, statuses: []int64{status}}
				f.handlers = append(f.handlers, h)
			}
		}
	}
}

// firstPrivateStatus is the lowest status that no origin sends.
const firstPrivateStatus = 600

// isErrorStatus reports whether x, when it has that value, can only come from an error.
// Some services leave a private status alone until vcl_deliver.
func isErrorStatus(x check.Expr, value int64, scope builtin.Scope) bool {
	switch variableName(x) {
	case "obj.status":
		return scope.Has(builtin.Error)
	case "resp.status":
		return value >= firstPrivateStatus
	}
	return false
}

func variableName(x check.Expr) string {
	switch x := x.(type) {
	case *check.Convert:
		return variableName(x.X)
	case *check.Variable:
		return x.Def.Name
	}
	return ""
}

// handlersOf returns the handlers that name r's status or, if none does, those whose range holds it.
func (f errorFlow) handlersOf(r raise) []errorHandler {
	var named, ranges []errorHandler
	for _, h := range f.handlers {
		switch {
		case h.cond != nil && !r.allows(h.cond, true):
		case slices.Contains(h.statuses, r.status.Value):
			named = append(named, h)
		case h.statuses == nil:
			ranges = append(ranges, h)
		}
	}
	if named != nil {
		return named
	}
	return ranges
}

// allows reports whether cond could have the wanted value once r has run.
// A test of anything but the status and the response could go either way.
func (r raise) allows(cond check.Expr, want bool) bool {
	switch cond := cond.(type) {
	case *check.Not:
		return r.allows(cond.X, !want)
	case *check.Logical:
		if needsBoth := (cond.Op == parse.And) == want; needsBoth {
			return r.allows(cond.X, want) && r.allows(cond.Y, want)
		}
		return r.allows(cond.X, want) || r.allows(cond.Y, want)
	case *check.Compare:
		order, known := r.compare(variableName(cond.X), cond.Y)
		return !known || holdsForOrder(cond.Op, order) == want
	}
	return true
}

// compare orders the value that r gives a variable against a literal.
func (r raise) compare(variable string, literal check.Expr) (order int, known bool) {
	switch literal := literal.(type) {
	case *check.IntegerLit:
		return cmp.Compare(r.status.Value, literal.Value), variable == "obj.status" || variable == "resp.status"
	case *check.StringLit:
		if response, ok := r.stmt.Response.(*check.StringLit); ok && variable == "obj.response" {
			return cmp.Compare(response.Value, literal.Value), true
		}
	}
	return 0, false
}

func holdsForOrder(op parse.Op, order int) bool {
	switch op {
	case parse.Equal:
		return order == 0
	case parse.Less:
		return order < 0
	case parse.LessEqual:
		return order <= 0
	case parse.Greater:
		return order > 0
	case parse.GreaterEqual:
		return order >= 0
	}
	return order != 0
}

// testFor returns the test that a raise of status meets.
func (h errorHandler) testFor(status int64) source.Span {
	for _, test := range h.tests {
		if strings.HasSuffix(test.Text(), strconv.FormatInt(status, 10)) {
			return test
		}
	}
	return h.tests[0]
}

// An errorJump is the two ends of the jumps that a cursor is on.
type errorJump struct {
	raises, handlers []source.Span
	// atRaise says which end that is.
	atRaise bool
}

// errorJump looks for the cursor on an error's keyword or status, or on a handler's test.
func (c *cursor) errorJump() (jump errorJump) {
	for _, p := range c.programs {
		flow := errorFlowOf(p)
		for _, r := range flow.raises {
			opening := r.opening()
			atRaise := c.isOn(opening)
			if atRaise {
				jump.atRaise, jump.raises = true, append(jump.raises, opening)
			}
			for _, h := range flow.handlersOf(r) {
				test := h.testFor(r.status.Value)
				atRange := h.statuses == nil && slices.ContainsFunc(h.tests, c.isOn) // either of its bounds will do
				if atRaise || atRange || c.isOn(test) {
					jump.raises, jump.handlers = append(jump.raises, opening), append(jump.handlers, test)
				}
			}
		}
	}
	return jump
}

// otherEnd returns the handlers of the raise at the cursor, or the raises of the handler.
func (j errorJump) otherEnd() []source.Span {
	if j.atRaise {
		return j.handlers
	}
	return j.raises
}

// errorMentions returns both ends of the jump at the cursor, with the other raises that land there.
func (c *cursor) errorMentions() []source.Span {
	jump := c.errorJump()
	mentions := slices.Concat(jump.raises, jump.handlers)
	for _, p := range c.programs {
		flow := errorFlowOf(p)
		for _, r := range flow.raises {
			for _, h := range flow.handlersOf(r) {
				if slices.Contains(jump.handlers, h.testFor(r.status.Value)) {
					mentions = append(mentions, r.opening())
				}
			}
		}
	}
	return mentions
}

// opening covers the keyword and the status.
func (r raise) opening() source.Span {
	opening := r.stmt.Span()
	opening.End = r.status.Span().End
	return opening
}
