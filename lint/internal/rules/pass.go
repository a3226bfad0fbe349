package rules

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/pattern"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A pass is a rule at work on a program.
type pass struct {
	*flow.Graph
	program *check.Program
	rule    *Rule
	found   diag.List
	// purges and others are made on first use: see [pass.purgePaths].
	purges, others *flow.Paths
	// analysis waits for the program's values: see [onValues].
	analysis func() *values.Analysis
	// spelling is the memory that [pass.patternUses] reuses, from rule to rule.
	spelling pattern.Spelling
}

// A finding can be added to until the next one is reported.
type finding diag.Diagnostic

func (p *pass) reportf(at source.Span, format string, args ...any) *finding {
	d := diag.Diagnostic{Severity: p.rule.Severity, Rule: p.rule.Name, Span: at, Message: fmt.Sprintf(format, args...)}
	if p.ByFastly(at) || p.program.Service.HasPlaceholder(at) {
		return (*finding)(&d)
	}
	p.found = append(p.found, d)
	return (*finding)(&p.found[len(p.found)-1])
}

func (f *finding) label(text string) *finding { f.Label = text; return f }
func (f *finding) note(text string) *finding  { f.Note = text; return f }
func (f *finding) harmless() *finding         { f.Severity = diag.Note; return f }

func (f *finding) helpf(format string, args ...any) *finding {
	f.Help = fmt.Sprintf(format, args...)
	return f
}

func (f *finding) related(at source.Span, message string) *finding {
	if at.File != nil && !at.File.Builtin {
		f.Related = append(f.Related, diag.Related{Span: at, Message: message})
	}
	return f
}

// fix offers edits for a person to review. Only --unsafe-fixes and the editor make them.
func (f *finding) fix(title string, edits ...diag.Edit) *finding {
	if len(edits) > 0 && !slices.ContainsFunc(edits, func(e diag.Edit) bool { return !e.Span.Editable() }) {
		f.UnsafeFix = &diag.Fix{Title: title, Edits: edits}
	}
	return f
}

// safeIf lets --fix make the fix unseen, if the rule has proved that it does
// what its title says and nothing else.
func (f *finding) safeIf(proved bool) *finding {
	if proved && f.UnsafeFix != nil {
		f.Fix, f.UnsafeFix = f.UnsafeFix, nil
	}
	return f
}

// exits yields the user's statements that end state by one of the actions.
func (p *pass) exits(state builtin.State, actions ...builtin.Action) iter.Seq[*flow.Step] {
	return func(yield func(*flow.Step) bool) {
		for _, s := range p.Exits {
			if !s.Fastly && slices.Contains(actions, s.Action) && s.In(state) && !yield(s) {
				return
			}
		}
	}
}

// userAccesses yields the accesses that the user wrote and that a state in scope can run.
func userAccesses(accesses []*flow.Access, scope builtin.Scope) iter.Seq[*flow.Access] {
	return func(yield func(*flow.Access) bool) {
		for _, a := range accesses {
			if !a.Fastly && a.Scope()&scope != 0 && !yield(a) {
				return
			}
		}
	}
}

// restart returns a statement of the user's, or of the boilerplate that they
// run, that restarts a request. It is nil if there is none.
func (p *pass) restart() *flow.Step {
	var boilerplate *flow.Step
	for _, s := range p.Exits {
		switch {
		case s.Action != builtin.ReturnRestart || s.Scope() == 0:
		case !s.Fastly:
			return s
		case s.In(builtin.Fetch) && !p.program.Service.Fragment:
			boilerplate = s
		}
	}
	return boilerplate
}

// tested reports whether one of the guards depends on an lvalue that is wanted,
// itself or through locals and flags.
func tested(guards iter.Seq[*flow.Guard], wanted func(*flow.Lvalue) bool) bool {
	return exists(guards, func(g *flow.Guard) bool { return g.DependsOn(wanted) })
}

func named(names ...string) func(*flow.Lvalue) bool {
	return func(p *flow.Lvalue) bool { return slices.Contains(names, p.Name) }
}

func scopeOf(states ...builtin.State) (scope builtin.Scope) {
	for _, state := range states {
		scope |= state.Scope()
	}
	return scope
}

// first returns the first item that is wanted, or nil. Without a test, all are.
func first[T any](items iter.Seq[*T], wanted func(*T) bool) *T {
	for item := range items {
		if wanted == nil || wanted(item) {
			return item
		}
	}
	return nil
}

func exists[T any](items iter.Seq[*T], wanted func(*T) bool) bool { return first(items, wanted) != nil }

// inside yields the expressions of one type that a step evaluates.
func inside[T check.Expr](s *flow.Step) iter.Seq[T] {
	return func(yield func(T) bool) {
		more := true
		check.Walk(s.Node, func(n check.Node) bool {
			if wanted, ok := n.(T); ok && more {
				more = yield(wanted)
			}
			return more
		})
	}
}

// holds reports whether a node or one of its parts is wanted.
func holds(node check.Node, wanted func(check.Node) bool) (found bool) {
	check.Walk(node, func(n check.Node) bool {
		found = found || wanted(n)
		return !found
	})
	return found
}

// literal returns the text of a string or a pattern that is written out.
func literal(expr check.Expr) (text string, ok bool) {
	switch n := flow.Unconverted(expr).(type) {
	case *check.StringLit:
		return n.Value, true
	case *check.RegexLit:
		return n.Pattern.String(), true
	}
	return "", false
}

// mentions reports whether a string or a pattern in the step holds a word,
// which must be in lower case.
func mentions(s *flow.Step, word string) bool {
	for expr := range inside[check.Expr](s) {
		if text, _ := literal(expr); strings.Contains(strings.ToLower(text), word) {
			return true
		}
	}
	return false
}

// calls reports whether a step calls a function whose name has one of the prefixes.
func calls(s *flow.Step, prefixes ...string) bool {
	return exists(inside[*check.FuncCall](s), func(call *check.FuncCall) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool {
			return strings.HasPrefix(call.Func.Name, prefix)
		})
	})
}

// nameWords returns the words of a header's name, in lower case.
func nameWords(header *flow.Lvalue) []string {
	_, name, _ := strings.Cut(header.Name, ".http.")
	return strings.FieldsFunc(name, func(r rune) bool { return r == '-' || r == '_' })
}

// spelling returns an lvalue as the access writes it.
func spelling(a *flow.Access) string {
	switch a.Expr.(type) {
	case *check.Header, *check.Variable, *check.LocalRef:
		return a.Expr.Span().Text()
	}
	return a.Lvalue.Name
}

// spanOf returns where an access names its lvalue.
func spanOf(a *flow.Access) source.Span {
	if a.Expr == nil {
		return a.Span
	}
	return a.Expr.Span()
}

// indentOf returns the white space that opens the line of pos, and whether pos
// comes right after it.
func indentOf(file *source.File, pos source.Pos) (indent string, opens bool) {
	before := file.Text[min(file.Line(file.Position(pos).Line).Start, pos):pos]
	rest := strings.TrimLeft(before, " \t")
	return before[:len(before)-len(rest)], rest == ""
}
