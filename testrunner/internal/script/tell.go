package script

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/archive"
)

// tellCommand adds a command to the log of a verbose run.
func (s *session) tellCommand(c *archive.Command) {
	if s.Verbose {
		fmt.Fprintf(&s.log, "%d: %s\n", c.Line, c.Span.Text())
	}
}

// tellRequest adds a request's trace to the log of a verbose run. What
// Fastly's macros write is the same every time, and is left out.
func (s *session) tellRequest(t *trace.Trace) {
	if !s.Verbose {
		return
	}
	cause := [...]string{trace.Background: "in the background: ", trace.Include: "ESI include: "}[t.Cause]
	fmt.Fprintf(&s.log, "   %s%s\n   flow: %s\n", cause, outcome(t), t.Flow())
	depth := 0
	for i := range t.Events {
		e := &t.Events[i]
		if e.Kind == trace.ShieldLeave {
			depth--
		}
		if line := narrate(e); line != "" {
			fmt.Fprintf(&s.log, "     %s%s\n", strings.Repeat("    ", depth), line)
		}
		if e.Kind == trace.ShieldEnter {
			depth++
		}
	}
}

func narrate(e *trace.Event) string {
	byUser := e.Span.File != nil && !e.Span.File.Builtin
	switch e.Kind {
	case trace.Enter:
		return fmt.Sprintf("%s on %s node %s", e.State.Sub(), e.POP, e.Node)
	case trace.HandOff:
		return "> to the fetch node, with a copy of req"
	case trace.HandBack:
		return "< back to the delivery node"
	case trace.ShieldEnter:
		return "[ to the shield"
	case trace.ShieldLeave:
		return "] back from the shield"
	case trace.Origin:
		return "origin: " + fetchOutcome(e.Exchange)
	case trace.Note, trace.Limit, trace.Fault:
		return "note: " + e.Value + place(e.Span)
	case trace.Log:
		return "  log " + e.Value + place(e.Span)
	case trace.Leave:
		if e.Action != builtin.NoAction {
			return fmt.Sprintf("  return(%s)%s", e.Action, place(e.Span))
		}
	case trace.Write:
		if byUser && e.NotSet {
			return "  unset " + e.Name + place(e.Span)
		} else if byUser {
			return fmt.Sprintf("  %s = %s%s", e.Name, show(e.Value), place(e.Span))
		}
	}
	return ""
}

func place(span source.Span) string {
	if span.File == nil || span.File.Builtin {
		return ""
	}
	return fmt.Sprintf("  (%s:%d)", span.File.Name, span.Line())
}
