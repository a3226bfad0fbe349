package script

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

func (s *session) cmdOrigin(c call) error {
	rule, err := parseOrigin(c)
	if err != nil {
		return err
	}
	s.rig.Origins.Rules = append(s.rig.Origins.Rules, rule)
	if rule.Backend != "" {
		s.backends.asked = append(s.backends.asked, archive.Word{Span: c.at.Span, Text: rule.Backend})
	}
	return nil
}

func parseOrigin(c call) (*mock.Rule, error) {
	rule := &mock.Rule{Status: http.StatusOK}
	known := messageFlags(c, &rule.Header, &rule.Body)
	known["-backend"] = into(&rule.Backend, parseToken)
	known["-method"] = into(&rule.Method, parseToken)
	known["-times"] = into(&rule.Times, between(1, 1<<30))
	known["-status"] = into(&rule.Status, between(100, 999))
	known["-reason"] = into(&rule.Reason, parseLine)
	known["-delay"] = into(&rule.Delay, parseDuration)
	known["-stall"] = into(&rule.Stall, parseDuration)
	known["-fail"] = into(&rule.Fail, oneOf("failure", mock.Refuse, mock.Reset, mock.Timeout))
	known["-cut"] = option{set: func(value string) (err error) {
		rule.Cut = true
		rule.CutAt, err = between(0, 1<<30)(value)
		return err
	}}
	operands, err := known.parse(c.args)
	switch {
	case err != nil:
		return nil, err
	case len(operands) != 1:
		return nil, errUsage
	case !strings.HasPrefix(operands[0], "/") && !strings.HasPrefix(operands[0], "*"):
		return nil, report.Failf("the path %s starts with neither / nor *", operands[0]).
			Helpf("to tell origins apart, use -backend NAME")
	case rule.Cut && rule.CutAt >= len(rule.Body):
		return nil, report.Failf("-cut %d leaves all of a body of %d bytes", rule.CutAt, len(rule.Body))
	}
	rule.Path = operands[0]
	return rule, nil
}

// backendNames holds the backends of every program so far, and those that origin
// rules ask for.
type backendNames struct {
	deployed []string
	asked    []archive.Word
}

func (b *backendNames) add(program *check.Program) {
	for _, name := range originNames(program) {
		if !slices.Contains(b.deployed, name) {
			b.deployed = append(b.deployed, name)
		}
	}
}

// check refuses a rule that could never match, for its backend was in no
// program. That is known only at the end, as a later deploy may add one.
func (b *backendNames) check() error {
	for _, name := range b.asked {
		if b.deployed != nil && !slices.Contains(b.deployed, name.Text) {
			f := unknown("backend", name.Text, b.deployed)
			f.Span = name.Span
			return f
		}
	}
	return nil
}

func (s *session) explainUnmatched(unmatched *rig.UnmatchedError) error {
	if err := s.backends.check(); err != nil {
		return err
	}
	f := report.Failf("%v", unmatched)
	if t := unmatched.Trace; t != nil {
		_ = explain.Request(f, t, explain.BlameURL(t))
	}
	path, _, _ := strings.Cut(unmatched.Fetch.URL, "?")
	var paths []string
	for _, rule := range s.rig.Origins.Rules {
		if s.rig.Origins.UsedUp(rule) {
			f.Add("note", fmt.Sprintf("the rule for %s has used up its -times %d", rule.Path, rule.Times))
		} else {
			paths = append(paths, rule.Path)
		}
	}
	if near := diag.Nearest(path, slices.Values(paths)); near != "" {
		f.Add("note", "there is a rule for "+near)
	}
	return f.Helpf("add a line before it: origin %s", archive.Quote(path))
}
