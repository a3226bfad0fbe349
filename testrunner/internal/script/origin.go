package script

import (
	"net/http"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/report"
)

func (s *session) cmdOrigin(c call) error {
	rule := &mock.Rule{Status: http.StatusOK}
	known := s.messageFlags(c, &rule.Header, &rule.Body)
	known["-backend"] = into(&rule.Backend, parseToken)
	known["-method"] = into(&rule.Method, parseToken)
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
		return err
	case len(operands) != 1:
		return errUsage
	case !strings.HasPrefix(operands[0], "/") && !strings.HasPrefix(operands[0], "*"):
		return report.Failf("the path %s starts with neither / nor *", operands[0]).Helpf("to tell origins apart, use -backend NAME")
	case rule.Cut && rule.CutAt >= len(rule.Body):
		return report.Failf("-cut %d leaves all of a body of %d bytes", rule.CutAt, len(rule.Body))
	}
	rule.Path = operands[0]
	s.origins.Rules = append(s.origins.Rules, rule)
	if rule.Backend != "" {
		s.ruleBackends = append(s.ruleBackends, archive.Word{Span: s.at.Load().Span, Text: rule.Backend})
	}
	return nil
}

// checkRules refuses a rule that could never match, for its backend was in no
// program. That is known only at the end, as a later deploy may add one.
func (s *session) checkRules() error {
	for _, name := range s.ruleBackends {
		if !s.deployed.IsZero() && !slices.Contains(s.backends, name.Text) {
			f := unknown("backend", name.Text, slices.Compact(slices.Sorted(slices.Values(s.backends))))
			f.Span = name.Span
			return f
		}
	}
	return nil
}

func (s *session) unmatched(req *mock.Request, traces []*trace.Trace) error {
	if err := s.checkRules(); err != nil {
		return err
	}
	f := report.Failf("no origin rule matches %s %s, which was sent to %s", req.Method, req.URL, req.Backend)
	if len(traces) > 0 {
		last := traces[len(traces)-1]
		f.Related = blameWrite(lastWrite(last.Events, "bereq.url", "req.url"), "the URL was")
		describe(f, last)
	}
	path, _, _ := strings.Cut(req.URL, "?")
	var paths []string
	for _, rule := range s.origins.Rules {
		paths = append(paths, rule.Path)
	}
	if near := diag.Nearest(path, slices.Values(paths)); near != "" {
		f.Add("note", "there is a rule for "+near)
	}
	return f.Helpf("add a line before it: origin %s", archive.Quote(path))
}
