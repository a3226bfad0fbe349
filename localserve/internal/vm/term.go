package vm

import (
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// A tracing build can record a statement as a tree of [trace.Term]. The
// statement opens the root, and each expression adds itself to the term that is
// open. While none is, expressions record nothing.

// observed is x, and records its value as a term for e.
func (cc *compiler) observed(e check.Expr, x operand) operand {
	if !cc.tracing {
		return x
	}
	return x.recorded(e)
}

func (w word) recorded(check.Expr) operand { return w }

func (e expr[T]) recorded(node check.Expr) operand {
	return expr[T](func(c *Context) T {
		whole := c.term
		if whole == nil {
			return e(c)
		}
		part := &trace.Term{Node: node, Event: len(c.Trace.Events)}
		whole.Parts, c.term = append(whole.Parts, part), part
		value := e(c)
		form := formOf(c, value)
		part.Value, part.NotSet, c.term = form.Text, !form.Set, whole
		return value
	})
}

func formOf[T any](c *Context, value T) String {
	switch v := any(&value).(type) {
	case *String:
		return *v
	case *string:
		return text(*v)
	case *bool:
		return formatBool(*v)
	case *void:
		return String{}
	}
	return stringForm(constant(value))(c)
}

// withTerms is do, and records its terms if the trace has that detail.
func (cc *compiler) withTerms(s check.Stmt, detail trace.Detail, do stmt) stmt {
	if !cc.tracing {
		return do
	}
	_, returns := s.(*check.Return)
	announced := cc.traces(s)
	return func(c *Context) *label {
		caller := c.term
		if c.term = nil; c.Trace.Wants(detail) {
			c.term = &trace.Term{Node: s, Event: len(c.Trace.Events)}
			if returns && caller != nil {
				caller.Parts = append(caller.Parts, c.term)
			}
			if announced && c.Trace.Wants(trace.Terms) {
				c.Trace.Events[c.term.Event-1].Term = c.term // its Statement event
			}
		}
		to := do(c)
		c.term = caller
		return to
	}
}

// emitChoice emits the instruction of an if or a switch. The arm that it takes is the
// index in arms of where it leads.
func (a *assembler) emitChoice(s check.Stmt, tested source.Span, arms []*label, choose stmt) {
	if !a.tracing {
		a.instructions = append(a.instructions, instruction{s.Span(), choose})
		return
	}
	detail := trace.Terms
	if a.traces(s) {
		detail = trace.Writes
	}
	a.instructions = append(a.instructions, instruction{s.Span(), a.withTerms(s, detail, func(c *Context) *label {
		to := choose(c)
		for arm, start := range arms {
			if start == to && c.term != nil {
				c.Trace.Add(trace.Event{Kind: trace.Condition, Span: tested, Arm: arm, Term: c.term})
			}
		}
		return to
	})})
}
