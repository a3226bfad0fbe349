package flow

import (
	"cmp"
	"strconv"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// Unconverted returns expr without the conversions around it.
func Unconverted(expr check.Expr) check.Expr {
	for {
		convert, ok := expr.(*check.Convert)
		if !ok {
			return expr
		}
		expr = convert.X
	}
}

// VariableName returns the name of the variable that expr is, or "".
func VariableName(expr check.Expr) string {
	if v, ok := Unconverted(expr).(*check.Variable); ok {
		return v.Def.Name
	}
	return ""
}

// Integer returns the value of a literal, which as a case of a switch is a string.
func Integer(expr check.Expr) (int, bool) {
	switch n := Unconverted(expr).(type) {
	case *check.IntegerLit:
		return int(n.Value), true
	case *check.StringLit:
		value, err := strconv.Atoi(n.Value)
		return value, err == nil
	}
	return 0, false
}

// groupsOf returns how many groups a match captures: as many as can be, if its
// pattern is not a literal.
func groupsOf(match *check.Match) int {
	if lit, ok := match.Against.(*check.RegexLit); ok {
		return min(lit.Pattern.Groups(), builtin.MaxCaptureGroup)
	}
	return builtin.MaxCaptureGroup
}

// Matches reports whether a literal pattern matches text, if that can be known.
func Matches(pattern check.Expr, text string) (matches, known bool) {
	lit, ok := pattern.(*check.RegexLit)
	if !ok {
		return false, false
	}
	re, err := lit.Pattern.Compile()
	if err != nil {
		return false, false
	}
	matches, err = re.Matches(text)
	return matches, err == nil
}

// Decide returns what a test comes to when an INTEGER variable has a value,
// if it depends on nothing else.
func Decide(test check.Node, variable string, value int) (holds, known bool) {
	switch n := test.(type) {
	case *check.Compare:
		if VariableName(n.X) == variable {
			return Compares(n, value)
		}
	case *check.Match:
		if VariableName(n.X) == variable {
			matches, known := Matches(n.Against, strconv.Itoa(value))
			return matches != n.Negated, known
		}
	case *check.FuncCall:
		if isStatusList(n) && VariableName(n.Args[0]) == variable {
			return statusListed(n.Args[1], value)
		}
	}
	return false, false
}

// Compares returns what a comparison with a number comes to when its left side has a value.
func Compares(compare *check.Compare, value int) (holds, known bool) {
	bound, known := Integer(compare.Y)
	return known && satisfies(cmp.Compare(value, bound), compare.Op), known
}

func satisfies(order int, op parse.Op) bool {
	switch op {
	case parse.Equal:
		return order == 0
	case parse.NotEqual:
		return order != 0
	case parse.Less:
		return order < 0
	case parse.LessEqual:
		return order <= 0
	case parse.Greater:
		return order > 0
	}
	return order >= 0
}

// Excludes reports whether taking the edge shows that an INTEGER variable does
// not have a value.
func (e Edge) Excludes(variable string, value int) bool {
	if !e.readsLocal() {
		holds, known := Decide(e.Node, variable, value)
		return known && e.Kind == Test && holds != e.Holds
	}
	return e.contradicts(func(_ *Step, test check.Expr) outcomes { return decided(Decide(test, variable, value)) })
}

// ExcludesText is [Edge.Excludes] for a STRING lvalue.
func (e Edge) ExcludesText(p *Lvalue, value string) bool {
	if e.Read(p) == nil && !e.readsLocal() {
		return false
	}
	return e.contradicts(func(s *Step, test check.Expr) outcomes {
		if read := s.ReadOf(subjectOf(test)); read == nil || read.Lvalue != p || read.Field() != "" {
			return either()
		}
		switch n := test.(type) {
		case *check.Compare:
			if other, ok := n.Y.(*check.StringLit); ok {
				return decided(satisfies(cmp.Compare(value, other.Value), n.Op), true)
			}
		case *check.Match:
			matches, known := Matches(n.Against, value)
			return decided(matches != n.Negated, known)
		}
		return either()
	})
}
