package script

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/report"
)

// An expectation is a test of a value.
type expectation struct {
	op, operand string
	negated     bool
}

// operators holds each operator, and how a failure words it.
var operators = [][2]string{
	{"==", ""}, {"!=", "anything but "}, {"~", "a match for "}, {"!~", "no match for "},
	{"<", "less than "}, {"<=", "at most "}, {">", "more than "}, {">=", "at least "},
	{"set", "it set"}, {"unset", "it not set"},
}

func parseExpectation(args []string, negated bool) (expectation, error) {
	e := expectation{op: args[0], negated: negated}
	var names []string
	for _, op := range operators {
		names = append(names, op[0])
	}
	switch {
	case e.op == "=":
		return e, report.Failf("unknown operator =; did you mean ==?")
	case !slices.Contains(names, e.op):
		return e, unknown("operator", e.op, names)
	case e.unary() && len(args) == 1:
		return e, nil
	case e.unary() || len(args) != 2:
		return e, errUsage
	}
	e.operand = args[1]
	return e, nil
}

func (e expectation) unary() bool     { return e.op == "set" || e.op == "unset" }
func (e expectation) isPattern() bool { return e.op == "~" || e.op == "!~" }
func (e expectation) equality() bool  { return e.op == "==" && !e.negated }

// wanted returns what kind of write would have met the expectation.
func (e expectation) wanted() explain.Want {
	if e.equality() {
		return explain.Want{Value: e.operand}
	}
	return explain.Want{Absent: e.unary() && (e.op == "unset") != e.negated}
}

func (e expectation) String() string {
	wording := operators[slices.IndexFunc(operators, func(op [2]string) bool { return op[0] == e.op })][1]
	if !e.unary() {
		wording += explain.Show(e.operand)
	}
	if e.negated {
		return "the opposite of " + wording
	}
	return wording
}

func (e expectation) heldBy(v value) (holds bool, err error) {
	comparable := v.set || v.lax
	switch e.op {
	case "set", "unset":
		holds = v.set == (e.op == "set")
	case "==", "!=":
		holds = (comparable && equal(v.text, e.operand)) == (e.op == "==")
	case "~", "!~":
		holds, err = matches(e.operand, v.text)
		holds = (comparable && holds) == (e.op == "~")
	default:
		holds, err = ordered(v.text, e.op, e.operand)
	}
	return holds != e.negated, err
}

func equal(a, b string) bool {
	if a == b {
		return true
	}
	x, okX := parseQuantity(a)
	y, okY := parseQuantity(b)
	return okX && okY && x.value.Cmp(y.value) == 0
}

func matches(pattern, text string) (bool, error) {
	parsed, err := pcre.Parse(pattern)
	if err != nil {
		return false, fmt.Errorf("%s is not a pattern: %w", explain.Show(pattern), err)
	}
	re, err := parsed.Compile()
	if err != nil {
		return false, err
	}
	return re.Matches(text)
}

func ordered(got, op, bound string) (bool, error) {
	y, ok := parseQuantity(bound)
	if !ok {
		return false, fmt.Errorf("%s compares numbers and durations, and %s is neither", op, explain.Show(bound))
	}
	x, ok := parseQuantity(got)
	if !ok {
		return false, nil
	}
	return strings.Contains(op, [...]string{"<", "=", ">"}[x.value.Cmp(y.value)+1]), nil
}
