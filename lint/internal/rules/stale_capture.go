package rules

import (
	"fmt"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var staleCapture = &Rule{
	Name:     "stale-capture",
	Severity: diag.Warning,
	Summary:  "re.group.N is read where no match can have captured that group",
	Doc: `Each successful match replaces all of re.group, and a group that its pattern lacks
becomes not set. A second test between the match and the read wipes the captures,
and regsub never sets them. Save a group as soon as it is captured:

    if (req.url.path ~ "^/users/([0-9]+)") {
      set var.id = re.group.1;
      if (req.http.Accept ~ "json") {
        set req.url = "/api/users/" var.id;
      }
    }`,
	run: func(p *pass) {
		var captured [builtin.NumStates]*flow.Paths
		for read := range userAccesses(p.Lvalue(flow.Captures).Reads, builtin.Everywhere) {
			group := read.Expr.(*check.Variable).Group
			last := lastMatch(read.Step)
			if int(read.Groups) > group || last != nil && int(last.Groups) > group {
				continue
			}
			most := 0
			for state := range read.Scope().States() {
				if captured[state] == nil {
					captured[state] = p.Follow(state, flow.Always, groupsAfter)
				}
				for mark := range captured[state].At(read.Step).All() {
					most = max(most, int(mark))
				}
			}
			if most > group {
				continue
			}
			f := p.reportf(spanOf(read), "%s is not set here: no match that can come last captures it", spelling(read)).
				note("a successful match replaces every group").
				helpf("capture the group in the nearest match, or save it in a local before another match runs")
			if last != nil {
				f.related(last.Span, "the last match has "+groupCount(last.Groups-1))
			}
		}
	},
}

func groupCount(n uint8) string {
	switch n {
	case 0:
		return "no groups"
	case 1:
		return "one group"
	}
	return fmt.Sprintf("%d groups", n)
}

// matched reports whether the edge is taken because a pattern matched.
func matched(e flow.Edge) bool {
	match, ok := e.Node.(*check.Match)
	return ok && e.Kind == flow.Test && match.Against.Type() == builtin.Regex && e.Holds != match.Negated
}

// lastMatch returns the test that is sure to have been the last to match, or nil.
func lastMatch(s *flow.Step) *flow.Step {
	for e := range s.Before() {
		if matched(e) {
			return e.Step
		} else if e.Groups > 0 && e.Kind != flow.Test {
			break
		}
	}
	return nil
}

// groupsAfter marks a path with the number of groups that may be set.
func groupsAfter(e flow.Edge, m flow.Mark) flow.Mark {
	_, isMatch := e.Node.(*check.Match)
	switch {
	case e.Kind == flow.Unknown:
		return 1 + builtin.MaxCaptureGroup
	case matched(e) && !e.Fastly:
		return flow.Mark(e.Groups)
	case isMatch && e.Kind == flow.Test, e.Fastly:
		return m
	}
	return max(m, flow.Mark(e.Groups))
}
