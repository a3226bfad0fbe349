package audit

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/cases"
)

// A Finding is a fault with its proof.
type Finding struct {
	diag.Diagnostic
	Proof string
}

// Name suits the file of the finding's proof.
func (f Finding) Name() string { return cases.FileName(f.Rule + " " + f.Message) }

func (a *auditor) report(s *suspect) Finding {
	d := diag.Diagnostic{
		Severity: diag.Warning, Rule: s.rule, Message: s.message, Span: s.cause, Label: s.label,
		Related: s.related, Note: a.story(s.proof), Help: s.help,
	}
	if s.deliberate {
		d.Severity = diag.Note
	}
	script := cases.Script{
		Services: []*cases.Service{a.service}, After: map[int][]string{len(s.proof.Rounds) - 1: {s.expect}},
	}
	return Finding{d, cases.Comment(s.rule+": "+s.message+".") + script.Of(s.proof)}
}

// story tells what happens in a proof, a line for each request.
func (a *auditor) story(proof *cases.Case) string {
	var lines []string
	for i, outcome := range a.service.Run(a.ctx, proof, trace.States).Rounds {
		alone := proof.With(func(c *cases.Case) {
			if c.Rounds = c.Rounds[i : i+1]; i > 0 {
				*c = cases.Case{Rounds: c.Rounds}
			}
			if len(outcome.Fetches) == 0 && !cases.TriesOrigin(outcome.Trace) {
				c.Last().Answers = nil
			}
		})
		line := alone.Story() + " -> " + strconv.Itoa(outcome.Response.Status)
		if state := outcome.Trace.State(); state != builtin.CacheNone {
			line += " " + string(state.Unclustered())
		}
		if i > 0 {
			line = "then " + line
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

// oneForEachCause keeps, of the findings that blame one statement, the first of the gravest.
func oneForEachCause(findings []Finding) []Finding {
	slices.SortStableFunc(findings, func(a, b Finding) int { return cmp.Compare(b.Severity, a.Severity) })
	blamed := map[source.Span]string{}
	return slices.DeleteFunc(findings, func(f Finding) bool {
		rule, known := blamed[f.Span]
		blamed[f.Span] = cmp.Or(rule, f.Rule)
		// A return, or the name of a subroutine, may be blamed for the lack of several things.
		isOneMistake := strings.HasSuffix(f.Span.Text(), ";") && !strings.HasPrefix(f.Span.Text(), "return")
		return known && (rule == f.Rule || isOneMistake)
	})
}
