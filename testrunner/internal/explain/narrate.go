package explain

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// Narrate writes a request's trace, an event a line. What Fastly's macros write
// is the same every time, and is left out.
func Narrate(log *strings.Builder, t *trace.Trace) {
	cause := [...]string{trace.Background: "in the background: ", trace.Include: "ESI include: "}[t.Cause]
	fmt.Fprintf(log, "   %s%s\n   flow: %s\n", cause, diag.Printable(Outcome(t)), t.Flow())
	depth := 0
	for i := range t.Events {
		e := &t.Events[i]
		if e.Kind == trace.ShieldLeave {
			depth--
		}
		if line := narrate(e); line != "" {
			fmt.Fprintf(log, "     %s%s\n", strings.Repeat("    ", depth), diag.Printable(line))
		}
		if e.Kind == trace.ShieldEnter {
			depth++
		}
	}
}

func narrate(e *trace.Event) string {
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
	case trace.Note, trace.Limit, trace.Fault, trace.Trouble:
		return "note: " + e.Value + locationSuffix(e.Span)
	case trace.Log:
		return "  log " + e.Value + locationSuffix(e.Span)
	case trace.Condition:
		keyword := "if"
		if _, isSwitch := e.Term.Node.(*check.Switch); isSwitch {
			keyword = "switch"
		}
		if byUser(e.Span) {
			return fmt.Sprintf("  %s (%s) %s%s", keyword, oneLine(e.Span.Text()), verdict(e), locationSuffix(e.Span))
		}
	case trace.Leave:
		if e.Action != builtin.NoAction {
			return fmt.Sprintf("  return(%s)%s", e.Action, locationSuffix(e.Span))
		}
	case trace.Write:
		if byUser(e.Span) && e.NotSet {
			return "  unset " + e.Name + locationSuffix(e.Span)
		} else if byUser(e.Span) {
			return fmt.Sprintf("  %s = %s%s", e.Name, Show(e.Value), locationSuffix(e.Span))
		}
	}
	return ""
}

func locationSuffix(span source.Span) string {
	if !byUser(span) {
		return ""
	}
	return "  (" + Location(span) + ")"
}
