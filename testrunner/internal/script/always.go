package script

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/house"
	"github.com/vcl/vcl/testrunner/internal/search"
	"github.com/vcl/vcl/testrunner/report"
)

// cmdAlways states a house rule, and has the search try to break it.
func (s *session) cmdAlways(c call) error {
	rule, want, err := parseRule(c.args)
	if err != nil || s.original != nil {
		return err
	}
	if err := s.needService(); err != nil {
		return err
	}
	here := slices.IndexFunc(s.plan.all, func(other archive.Command) bool { return other.Span == c.at.Span })
	seeds, world := readSeeds(s.plan.all[:here])
	service := cases.NewService(s.rig.Edge.Program(), s.reshield)
	verdict, err := house.Check(s.ctx, service, rule, world, search.Options{Budget: s.Budget, Seeds: seeds})
	switch {
	case err != nil:
		return err
	case verdict.Breach != nil:
		return breachFailure(service, verdict, c.args, want)
	case verdict.Applied == 0:
		return report.Failf("the rule applied to none of the %s that were tried", explain.Count(verdict.Tried, "case")).
			Helpf("check what follows if, or make a request that it applies to on a line before")
	}
	s.narrator.ruleHeld(verdict.Applied)
	return nil
}

func breachFailure(service *cases.Service, v house.Verdict, args []string, want expectation) error {
	f := report.Failf("the rule is broken: %s is %s, want %s", v.Fact.Subject, v.Fact.Shown(), want)
	operand := []string{want.operand}
	if want.unary() {
		operand = nil
	}
	last := map[int][]string{len(v.Breach.Rounds) - 1: {cases.Expect(v.Fact.Subject.String(), args[1], operand...)}}
	f.Output = cases.Script{Services: []*cases.Service{service}, After: last}.Of(v.Breach)
	if cause := v.Cause; cause != nil {
		f.Related = []diag.Related{{Span: cause.Span(), Message: "this had the last word"}}
	}
	return f.Add("request", v.Breach.Story()).Add("flow", v.Flow)
}

// parseRule reads SUBJECT OP [VALUE], and any more of those after "if" and "and".
func parseRule(args []string) (rule house.Rule, first expectation, err error) {
	for joiner := "if"; ; joiner = "and" {
		size := 3
		if len(args) < 2 {
			return rule, first, errUsage
		} else if args[1] == "set" || args[1] == "unset" {
			size = 2
		}
		size = min(size, len(args))
		want, err := parseExpectation(args[1:size], false)
		if err != nil {
			return rule, first, err
		}
		test, err := parseTest(args[0], want)
		if err != nil {
			return rule, first, err
		}
		if joiner == "if" {
			rule.Holds, first = test, want
		} else {
			rule.When = append(rule.When, test)
		}
		if args = args[size:]; len(args) == 0 {
			return rule, first, nil
		} else if args[0] != joiner {
			return rule, first, errUsage
		}
		args = args[1:]
	}
}

func parseTest(name string, want expectation) (house.Test, error) {
	subject, ok := house.LookupSubject(name)
	if !ok {
		known := house.SubjectNames()
		if parts := strings.SplitN(name, ".", 3); len(parts) == 3 {
			known = append(known, "req.http."+parts[2], "resp.http."+parts[2], "bereq.http."+parts[2])
		}
		return house.Test{}, unknown("subject of a rule", name, known)
	}
	if _, err := want.heldBy(text("0")); err != nil { // a pattern or a bound that is none
		return house.Test{}, err
	}
	test := house.Test{Subject: subject, Holds: func(text string, set bool) bool {
		holds, _ := want.heldBy(value{text: text, set: set}) // a match that runs away does not hold
		return holds
	}}
	switch want.op {
	case "~":
		pattern, _ := pcre.Parse(want.operand) // it has just been matched
		test.Examples = pattern.Examples(4)
	case "set":
		test.Examples = []string{"1"}
	case "==", "<=", ">=":
		test.Examples = []string{want.operand}
	}
	return test, nil
}
