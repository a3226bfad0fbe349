package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var overwrittenWrite = &Rule{
	Name:     "overwritten-write",
	Severity: diag.Warning,
	Summary:  "a value is replaced on every path before anything uses it",
	Doc: `A later statement replaces or removes this value on every path, and nothing reads it
in between. Most often a general rule comes after a special case, a return is
missing, or set is used where add was meant:

    if (req.url.path ~ "^/static/") { set beresp.ttl = 1d; }
    set beresp.ttl = 60s;

A backend that is chosen above #FASTLY recv, or in a snippet, is replaced by the
service's default backend in the same way. Locals are left alone, and so are a
default that each branch below it replaces, and a second write of the same value.`,
	run: onValues(func(p *valuesPass) {
		for _, lvalue := range p.Lvalues {
			if !keepsLastWrite(lvalue) {
				continue
			}
			for i, write := range lvalue.Writes[:max(len(lvalue.Writes)-1, 0)] {
				if write.Fastly || write.Value == nil || lvalue.Writes[i+1].Sub() != write.Sub() ||
					!p.Reached(write.Step) {
					continue
				}
				later, all := p.AllPathsMeet(write.Step, func(s *flow.Step) values.Verdict {
					switch p.Spend(1); {
					case mayRead(s, lvalue):
						return values.Escaped
					case replaces(s, write):
						return values.Met
					}
					return values.GoOn
				})
				if all && !isHarmlessOverwrite(p, write, later) {
					reportOverwritten(p, write, later[0])
				}
			}
		}
	}),
}

// keepsLastWrite reports whether an lvalue is one on which a write has no effect but its value.
func keepsLastWrite(lvalue *flow.Lvalue) bool {
	switch lvalue.Name {
	case "req.url", "req.backend":
		return true
	case "beresp.saintmode":
		return false
	}
	return strings.Contains(lvalue.Name, ".http.") || lvalue.Under("beresp.", "bereq.", "obj.", "resp.")
}

// mayRead reports whether a step may use an lvalue, by its name or through something that is made from it.
func mayRead(s *flow.Step, lvalue *flow.Lvalue) bool {
	return slices.ContainsFunc(s.Reads, func(read *flow.Access) bool {
		return read.Lvalue == lvalue || read.Lvalue.Under(lvalue.Name+".", "client.") ||
			isAlias(read.Lvalue) && isAlias(lvalue)
	}) || calls(s, "header.", "std.count")
}

func isAlias(lvalue *flow.Lvalue) bool { return lvalue.Under("beresp.grace", "beresp.stale_if_error") }

// replaces reports whether a step leaves nothing of a write.
func replaces(s *flow.Step, write *flow.Access) bool {
	if !s.Writes(write.Lvalue) {
		return false
	}
	sameField := write.Field() != "" && strings.EqualFold(s.Write.Field(), write.Field())
	return s.Write.Replaces() || sameField && isAssignment(s)
}

func isAssignment(s *flow.Step) bool {
	set, ok := s.Node.(*check.Set)
	return ok && set.Op == parse.Assign
}

func isHarmlessOverwrite(p *valuesPass, write *flow.Access, later []*flow.Step) bool {
	same := func(s *flow.Step) bool {
		return s.Write.Value != nil && strings.EqualFold(s.Write.Value.Span().Text(), write.Value.Span().Text())
	}
	// Without a description, the default backend is only a guess.
	if slices.ContainsFunc(later, same) || later[0].Fastly && !p.program.Service.Described {
		return true
	}
	isDefault := !write.Conditional() || decidedBy(later[0], write.Branch().Tests[0])
	return isDefault && len(later) > 1
}

func reportOverwritten(p *valuesPass, write *flow.Access, by *flow.Step) {
	found := p.draftf(write.Step, spanOf(write), "this value of %s is replaced before anything uses it",
		spelling(write)).
		related(by.Span, "replaced here")
	switch {
	case by.Fastly && write.Lvalue.Name == "req.backend":
		found.note("#FASTLY recv assigns the default backend, after its snippets").
			helpf("choose the backend below the macro, or by a condition on the backend")
	case write.Conditional() && !write.Alongside(by):
		found.helpf("put the general rule first, or in an else")
	default:
		found.helpf("remove one of the two")
	}
}
