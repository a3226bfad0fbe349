package values

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// do returns the values after a plain statement.
func (ev *evaluator) do(s *flow.Step, e env) env {
	switch n := s.Node.(type) {
	case *check.Declare:
		if at, ok := locateLocal(n.Local); ok {
			e.locals = ev.put(e.locals, at.index, ev.written(s, ev.initial(s, n, e)), nil)
		}
	case *check.Set:
		return ev.set(s, n, e)
	case *check.Add:
		// A read gives the first line, which is this one only if there was none.
		if at, ok := ev.slots.locate(s, n.Target); ok {
			return ev.with(e, at.index, ev.written(s, anyIfNotSet(ev.eval(s, n.Value, e))))
		}
	case *check.Unset:
		return ev.unset(s, n, e)
	case *check.Do:
		return ev.doCall(s, n.Call, e)
	case *check.Goto:
		// It may skip a declaration, and with it the zero that a local starts as.
		e.locals = nil
	}
	return e
}

// anyIfNotSet returns any text, which may be not set if v may.
func anyIfNotSet(v *Value) *Value {
	if v == nil || v.MayBeNotSet {
		return anyString
	}
	return anyText
}

func (ev *evaluator) initial(s *flow.Step, n *check.Declare, e env) *Value {
	switch {
	case n.Value != nil && n.Value.Type() == n.Local.Type:
		return ev.eval(s, n.Value, e).orEmpty()
	case n.Value != nil:
		return anyOf(n.Local.Type)
	case n.Local.Type == builtin.String:
		return notSet
	}
	return between(0, 0)
}

func (ev *evaluator) set(s *flow.Step, n *check.Set, e env) env {
	if s.Write != nil && overridesAddress(s.Write.Lvalue) {
		return ev.forget(e, func(other *slot) bool { return followsAddress(other.lvalue) })
	}
	at, ok := ev.slots.locate(s, n.Target)
	v := anyOf(n.Target.Type())
	if !ok || v == nil {
		return e
	}
	if n.Op == parse.Assign && n.Value.Type() == n.Target.Type() {
		v = ev.eval(s, n.Value, e)
	}
	switch {
	case at.local:
		e.locals = ev.put(e.locals, at.index, ev.written(s, v.orEmpty()), nil)
		return e
	case at.part != "":
		return ev.with(e, at.index, ev.written(s, anyText))
	case slices.ContainsFunc(v.texts, func(t text) bool { return strings.ContainsAny(t.start, "\r\n") }):
		v = anyIfNotSet(v) // it is cut at the end of its line
	}
	if ev.slots.all[at.index].header != "" {
		return ev.with(e, at.index, ev.written(s, v))
	}
	v = ev.written(s, v.orEmpty())
	e = ev.with(e, at.index, v)
	if ev.slots.all[at.index].lvalue.Name == "req.url" && !slices.Equal(v.texts, anyTexts) {
		// A join keeps only the parts that both sides have.
		return ev.narrow(e, location{index: at.index, part: "path"}, pathOf(v))
	}
	return e
}

// written returns v as a step stores it.
func (ev *evaluator) written(s *flow.Step, v *Value) *Value {
	return ev.values.New(Value{
		texts: v.texts, ranges: v.ranges, MayBeNotSet: v.MayBeNotSet, lacks: v.lacks, Write: s, OneWrite: true,
	})
}

func (ev *evaluator) removed(s *flow.Step, left *Value) *Value {
	v := ev.written(s, left)
	v.Removed = true
	return v
}

func (ev *evaluator) unset(s *flow.Step, n *check.Unset, e env) env {
	header, ok := n.Target.(*check.Header)
	if !ok {
		return e
	}
	if header.Prefix {
		prefix := strings.ToLower(header.Name)
		return ev.remove(s, header.Message, e, func(name string) bool { return strings.HasPrefix(name, prefix) })
	}
	at, ok := ev.slots.locate(s, header)
	if !ok {
		return e
	}
	if at.part == "" {
		return ev.with(e, at.index, ev.removed(s, notSet))
	}
	if whole := e.shared.get(at.index); whole != nil && whole.NeverSet() {
		return e
	}
	// Only the first item with the key goes, so a second may be left.
	return ev.narrow(ev.with(e, at.index, nil), at, ev.removed(s, anyString))
}

// remove returns the values after a step removes the headers that are picked.
func (ev *evaluator) remove(s *flow.Step, message builtin.Message, e env, picked func(name string) bool) env {
	return ev.replace(e, ev.removed(s, notSet), func(h *slot) bool {
		return h.isOf(message) && picked(h.header) && !builtin.IsProtected(h.header)
	})
}

func (s *slot) isOf(message builtin.Message) bool { return s.header != "" && s.message == message }

// doCall returns the values after a function that is called for its effect.
func (ev *evaluator) doCall(s *flow.Step, call *check.FuncCall, e env) env {
	if len(call.Args) == 0 {
		return e
	}
	if at, ok := ev.slots.locate(s, call.Args[0]); ok && call.Func.Name == "std.collect" {
		return ev.with(e, at.index, nil)
	}
	word, ok := call.Args[0].(*check.Word)
	if !ok || !strings.HasPrefix(call.Func.Name, "header.") {
		return e
	}
	message, _ := builtin.LookupMessage(word.Value)
	arguments := call.Args[1:]
	if call.Func.Name == "header.set" {
		arguments = arguments[:min(1, len(arguments))]
	}
	names := map[string]bool{}
	for _, argument := range arguments {
		lit, ok := argument.(*check.StringLit)
		if !ok || ev.isPlaceholder(lit) || strings.Contains(lit.Value, ":") {
			return ev.forget(e, func(h *slot) bool { return h.isOf(message) })
		}
		names[strings.ToLower(lit.Value)] = true
	}
	switch call.Func.Name {
	case "header.unset", "header.filter":
		return ev.remove(s, message, e, func(name string) bool { return names[name] })
	case "header.filter_except":
		// Fastly may spare headers of its own.
		e = ev.forget(e, func(h *slot) bool { return h.isOf(message) && !names[h.header] })
		return ev.remove(s, message, e, func(name string) bool { return !names[name] && !isManaged(name) })
	}
	return ev.forget(e, func(h *slot) bool { return h.isOf(message) && names[h.header] })
}

// deleteCookies allows for the one function that changes a header from within an expression.
func (ev *evaluator) deleteCookies(s *flow.Step, e env) env {
	if !ev.deletesCookies {
		return e
	}
	for _, read := range s.Reads {
		if call, ok := read.Expr.(*check.FuncCall); ok && deletesCookie(call) {
			if index, ok := ev.slots.byLvalue[read.Lvalue]; ok {
				e = ev.with(e, index, nil)
			}
		}
	}
	return e
}

func deletesCookie(call *check.FuncCall) bool { return call.Func.Name == "setcookie.delete_by_name" }
