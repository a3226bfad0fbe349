package script

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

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
		f := mismatch(s.rig, sub, want, got, exchanges[i])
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
				explainSubject(s.rig, f, sub, x, explain.Want{})
			}
			return nil, nil, f
		}
	}
	return exchanges, values, nil
}

func mismatch(r *rig.Rig, sub subject, want expectation, got value, x *rig.Exchange) *report.Failure {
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
		explainSubject(r, f, sub, x, want.wanted())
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

// explainSubject adds to a failure the request, and the lines behind the subject's value.
func explainSubject(r *rig.Rig, f *report.Failure, sub subject, x *rig.Exchange, want explain.Want) {
	for _, hop := range x.Redirects {
		f.Add("redirect", explain.Outcome(hop.Trace))
	}
	var blamed explain.Blame
	if sub.blame != nil {
		blamed = sub.blame(explain.Inquiry{History: r.History, Program: r.Edge.Program(), Want: want}, x)
	}
	_ = explain.Request(f, x.Trace, blamed)
}

// update makes the current line expect what it got, or says why it cannot.
func (s *session) update(c call, f *report.Failure, want expectation, values []value) error {
	words, got := c.at.Words, values[0]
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
	name, here := c.args[0], c.at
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
	isAlphanumeric := unicode.IsLetter(r) || unicode.IsDigit(r)
	return r == '_' || isAlphanumeric && r <= unicode.MaxASCII
}
