package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var emptyIsTrue = &Rule{
	Name:     "empty-is-true",
	Severity: diag.Warning,
	Summary:  `a string that may be "", "0" or "false" is tested as a flag`,
	Doc: `A STRING alone in a condition is true whenever it is set, also to "", "0" or "false".
And a STRING local is set by any assignment: given a missing header or a failed
table.lookup, it becomes "", which is true. Compare it instead:

    set var.to = table.lookup(redirects, req.url.path);
    if (var.to != "") { ... }

A condition that goes on to look at the same value is not reported.`,
	run: onValues(func(p *valuesPass) {
		// One write is one cause, however often it is tested.
		reported := map[*flow.Step]source.Span{}
		for s := range p.Tests() {
			truth, ok := s.Node.(*check.Convert)
			if !ok {
				continue
			}
			value := p.At(s, truth.X)
			if value.Write == nil && !hasFalseDefault(truth.X) || testedAgain(s, truth.X) {
				continue
			}
			if earlier, ok := reported[value.Write]; ok && value.Write != nil && earlier != s.Span {
				continue
			}
			name := shortText(truth.X.Span())
			if lost := lostNotSet(p, s, truth.X, value); lost != nil {
				reported[value.Write] = s.Span
				p.draftf(s, s.Span, "%s is always true: any assignment leaves a local set", name).
					related(lost.Span, `what is not set becomes "" here`).
					helpf(`write %s != ""`, name)
			} else if text, ok := falseText(truth.X, value); ok {
				reported[value.Write] = s.Span
				found := p.draftf(s, s.Span, "%s is true even when it is %q", name, text).
					note("a STRING is true whenever it is set").
					helpf("compare it with %q, or leave it not set", text)
				if value.Write != nil {
					found.related(value.Write.Span, "it gets a value here")
				}
			}
		}
	}),
}

// lostNotSet returns the assignment that makes a local always true, though its source may be not set.
func lostNotSet(p *valuesPass, test *flow.Step, subject check.Expr, value *values.Value) *flow.Step {
	if _, isLocal := subject.(*check.LocalRef); !isLocal || value.MayBeNotSet || p.SettledBy(test) != nil {
		return nil
	}
	if write := value.Write.Write; write != nil && write.Value != nil && write.Replaces() {
		if source := p.At(write.Step, write.Value); source != nil && source.MayBeNotSet {
			return write.Step
		}
	}
	return nil
}

// falseText returns a constant that the subject may hold, and that reads as false.
func falseText(subject check.Expr, value *values.Value) (string, bool) {
	if hasFalseDefault(subject) {
		return literal(subject.(*check.FuncCall).Args[2])
	}
	for _, text := range falseTexts {
		if value.Lists(text) {
			return text, true
		}
	}
	return "", false
}

var falseTexts = [...]string{"false", "0", ""}

// hasFalseDefault reports whether expr is a table.lookup whose default reads as false.
func hasFalseDefault(expr check.Expr) bool {
	call, ok := expr.(*check.FuncCall)
	if !ok || call.Func.Name != "table.lookup" || len(call.Args) != 3 {
		return false
	}
	text, ok := literal(call.Args[2])
	return ok && slices.Contains(falseTexts[:], text)
}

// testedAgain reports whether another test of the condition reads the same as a subject.
func testedAgain(test *flow.Step, subject check.Expr) bool {
	read := test.ReadOf(subject)
	spelledAlike := func(n check.Node) bool { return n.Span().Text() == subject.Span().Text() }
	for _, other := range test.Condition.Tests {
		if other == test {
			continue
		}
		if read != nil && other.Read(read.Lvalue) != nil || read == nil && holds(other.Node, spelledAlike) {
			return true
		}
	}
	return false
}

// isEmptyButTrue reports whether a test is of the kind that this rule reports, if only once for each write.
func (p *valuesPass) isEmptyButTrue(test *flow.Step, value *values.Value) bool {
	truth, ok := test.Node.(*check.Convert)
	if !ok || value.Write == nil {
		return false
	}
	_, readsFalse := falseText(truth.X, value)
	return readsFalse || lostNotSet(p, test, truth.X, value) != nil
}
