package script

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/rig"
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

func (e expectation) unary() bool    { return e.op == "set" || e.op == "unset" }
func (e expectation) equality() bool { return e.op == "==" && !e.negated }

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

func (s *session) cmdExpect(c call) error {
	if len(c.args) < 2 {
		return errUsage
	}
	sub, errSubject := s.subject(c.args[0])
	want, errWant := parseExpectation(c.args[1:], c.negated)
	if err := cmp.Or(errSubject, errWant); err != nil || s.original != nil {
		return err
	}
	exchanges, values, err := s.readAll(sub)
	if err != nil {
		return err
	}
	for i, got := range values {
		holds, err := want.heldBy(got)
		if err != nil {
			return err
		}
		if holds {
			continue
		}
		f := s.mismatch(sub, want, got, exchanges[i])
		if len(values) > 1 {
			f.Add("note", fmt.Sprintf("this is request %d of %d at once", i+1, len(values)))
		}
		if s.Update && want.equality() {
			return s.update(c, f, want, values)
		}
		return f
	}
	s.warnIfVacuous(c, sub, want)
	return nil
}

// readAll returns a subject's value for each of the last command's requests.
func (s *session) readAll(sub subject) ([]*rig.Exchange, []value, error) {
	exchanges := s.client.last()
	if exchanges == nil {
		exchanges = []*rig.Exchange{nil}
	}
	values := make([]value, len(exchanges))
	for i, x := range exchanges {
		var err error
		if values[i], err = sub.read(x); err != nil {
			f := asFailure(err)
			if x != nil {
				s.explain(f, sub, x, explain.Want{})
			}
			return nil, nil, f
		}
	}
	return exchanges, values, nil
}

func (s *session) mismatch(sub subject, want expectation, got value, x *rig.Exchange) *report.Failure {
	f := report.Failf("%s is %s, want %s", sub.name, got, want).Add("want", want.String()).Add("got", got.String())
	switch {
	case !explain.IsLong(got.text) && !explain.IsLong(want.operand):
	case want.equality() && got.set:
		f.Message = sub.name + " is not what was wanted"
		f.Output = explain.Difference("want", "got", want.operand, got.text)
	case explain.IsLong(got.text):
		f.Output = explain.ClipLines(got.text)
	}
	if x != nil {
		s.explain(f, sub, x, want.wanted())
	}
	switch {
	case !want.equality():
	case got.text == want.operand+"\n":
		f.Helpf("only a final newline differs, as a file of the archive has; compare with cmp stdout FILE, or use ~")
	case `"`+got.text+`"` == want.operand:
		f.Helpf("double quotes are part of the value; only single ones quote")
	}
	return f
}

// explain adds to a failure the request, and the lines behind the subject's value.
func (s *session) explain(f *report.Failure, sub subject, x *rig.Exchange, want explain.Want) {
	for _, hop := range x.Redirects {
		f.Add("redirect", explain.Outcome(hop.Trace))
	}
	var blamed explain.Blame
	if sub.blame != nil {
		blamed = sub.blame(explain.Inquiry{History: s.rig.History, Program: s.rig.Edge.Program(), Want: want}, x)
	}
	_ = explain.Request(f, x.Trace, blamed)
}

// update makes the current line expect what it got, or says why it cannot.
func (s *session) update(c call, f *report.Failure, want expectation, values []value) error {
	words, got := s.at.Load().Words, values[0]
	operand := words[len(words)-1]
	switch {
	case c.pass.parent != nil || operand.Span.File != s.plan.Source:
		return f.Helpf("%s", sharedNotUpdated)
	case operand.Varies:
		return f.Helpf("--update leaves a variable alone")
	case slices.ContainsFunc(values, func(v value) bool { return v != got }):
		return f.Helpf("--update cannot choose, for the requests got different values")
	case !got.set && !got.lax:
		return f.Helpf("--update changes only values; write unset in place of == if that is right")
	case strings.ContainsAny(got.text, "\r\n"):
		return f.Helpf("--update cannot put a line end in a word; compare a body with cmp stdout FILE")
	}
	text := got.text
	if old, ok := parseQuantity(want.operand); ok && old.isDuration {
		if now, ok := parseQuantity(text); ok && !now.isDuration {
			decimals, _ := now.value.FloatPrec()
			text = now.value.FloatString(decimals) + "s"
		}
	}
	s.verdict.edits = append(s.verdict.edits, diag.Edit{Span: operand.Span, Text: archive.Quote(text)})
	return nil
}

func (s *session) cmdCapture(c call) error {
	if len(c.args) != 2 {
		return errUsage
	}
	name, here := c.args[0], s.at.Load()
	if err := checkVariableName(name); err != nil {
		return err
	}
	store := func(text string) {
		s.captured[here] = append(s.captured[here], text)
		c.pass.setenv(name, text)
	}
	if s.original != nil {
		// A replay takes the same values, so that it makes the same requests.
		if then, n := s.original.captured[here], len(s.captured[here]); n < len(then) {
			store(then[n])
		}
		return nil
	}
	sub, err := s.subject(c.args[1])
	if err != nil {
		return err
	}
	_, values, err := s.readAll(sub)
	if err != nil {
		return err
	}
	store(values[0].text)
	return nil
}

func checkVariableName(name string) error {
	if name == "" || strings.ContainsFunc(name, func(r rune) bool { return !isWordRune(r) }) {
		return report.Failf("%s cannot be a variable's name", explain.Show(name)).
			Helpf("use letters, digits and _, with no $")
	}
	return nil
}

func isWordRune(r rune) bool {
	return r == '_' || '0' <= r && r <= '9' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
}
