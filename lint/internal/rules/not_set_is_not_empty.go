package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var notSetIsNotEmpty = &Rule{
	Name:     "not-set-is-not-empty",
	Severity: diag.Warning,
	Summary:  `a missing value is looked for by comparing with "" or "(null)"`,
	Doc: `A value that is not set equals neither "" nor the "(null)" that a log shows for it.
So for a missing header, == "" is false and != "" is true. Test the value itself:

    if (req.http.Token) { ... }                     # it is there
    if (std.strlen(req.http.Token) > 0) { ... }     # and is not empty

Nothing is reported where the value is sure to be set, where the condition also
tests it in another way, or where an empty header is only removed. "(null)" is left
alone in a header that the service joins from parts, which can hold that text.`,
	run: onValues(func(p *valuesPass) {
		for s := range p.Tests() {
			compare, ok := s.Node.(*check.Compare)
			if !ok {
				continue
			}
			other, ok := compare.Y.(*check.StringLit)
			standsForMissing := ok && (other.Value == "" || other.Value == "(null)")
			if !standsForMissing || testedAgain(s, compare.X) {
				continue
			}
			value := p.At(s, compare.X)
			mayBeMissing := other.Value != "" || value.MayBeNotSet && !value.Removed
			if !mayBeMissing || !isMistakenForMissing(s, compare, other.Value) {
				continue
			}
			name, outcome, not := shortText(compare.X.Span()), "false", "!"
			if compare.Op == parse.NotEqual {
				outcome, not = "true", ""
			}
			found := p.draftf(s, s.Span, "this is %s when %s is not set", outcome, name).
				note(`what is not set equals nothing, not even "" or "(null)"`)
			if other.Value == "" {
				found.helpf("write std.strlen(%s) %s 0", name, compare.Op)
			} else {
				found.helpf("write %s%s", not, name)
			}
		}
	}),
}

// isMistakenForMissing reports whether a comparison with text can only be meant to find a missing value.
func isMistakenForMissing(test *flow.Step, compare *check.Compare, text string) bool {
	read := test.ReadOf(compare.X)
	switch n := compare.X.(type) {
	case *check.Variable:
		return text != ""
	case *check.FuncCall:
		// These give not set on a miss.
		return slices.Contains([]string{"table.lookup", "subfield", "header.get", "querystring.get"}, n.Func.Name)
	case *check.Header:
		return !slices.ContainsFunc(read.Lvalue.Writes, func(w *flow.Access) bool {
			if text != "" {
				_, joins := w.Value.(*check.Concat)
				return joins
			}
			alwaysSetElsewhere := w.Value != nil && !w.Conditional() && w.Sub() != test.Sub()
			return alwaysSetElsewhere || removesIfEmpty(w, test, compare)
		})
	}
	return false
}

func removesIfEmpty(write *flow.Access, test *flow.Step, compare *check.Compare) bool {
	return write.Value == nil && compare.Op == parse.Equal && write.Conditional() &&
		write.Branch().Condition == test.Condition
}
