package dap

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/report"
)

// A command is a line of the script that ran, or a row of a loop,
// with the requests that finished meanwhile.
type command struct {
	at       source.Span
	requests []*trace.Trace
}

// A stop is a moment that can be shown: before a command, before a statement,
// at the end of a subroutine, or at the script's failure.
type stop struct {
	location location
	command  source.Span
	// depth is 0 in the script, 1 in a state's subroutine, and one more for each call.
	depth int
	// visit tells apart the runs of states, from 1. It is 0 in the script.
	visit int
	// continuesLine says that the statement before it stands on the same line.
	continuesLine bool
	// output is what happened since the stop before.
	output []string

	// request is the one that is running or, in the script, the client's last.
	request *trace.Trace
	// step indexes the request's events. So does waiting, which holds the last
	// step of each node that has passed the request on, outermost first.
	step    int
	waiting []int

	failure *report.Failure
}

// A timeline is a script's run as a list of stops.
type timeline struct {
	stops   []stop
	results []report.Result
	// pendingOutput is what happened after the last stop.
	pendingOutput []string
	sources       sources
	visits        int
}

func newTimeline(commands []command, results []report.Result) *timeline {
	t := &timeline{results: results}
	for _, c := range commands {
		t.sources.addScript(c.at.File)
	}
	failures := map[int][]*report.Failure{} // by the index of their command
	for _, result := range results {
		for _, failure := range result.Failures {
			i := failedCommand(commands, failure)
			failures[i] = append(failures[i], failure)
		}
	}
	var answered *trace.Trace
	addFailures := func(command int) {
		for _, failure := range failures[command] {
			at := failure.Span
			t.add(stop{location: t.sources.location(at), command: at, request: answered, failure: failure})
		}
	}
	for i, c := range commands {
		t.add(stop{location: t.sources.location(c.at), command: c.at, request: answered})
		// They are listed as they finished, which puts an ESI include before its page.
		slices.SortStableFunc(c.requests, func(a, b *trace.Trace) int { return cmp.Compare(a.ID, b.ID) })
		for _, request := range c.requests {
			t.addRequest(c.at, request)
			if request.Cause == trace.Client {
				answered = request
			}
		}
		addFailures(i)
	}
	addFailures(len(commands))
	return t
}

// failedCommand returns the index of the command at which a failure arose, or
// the number of commands if it is none. In a loop, the failure names its rows.
func failedCommand(commands []command, failure *report.Failure) int {
	next := func(from int, at source.Span) (int, bool) {
		i := slices.IndexFunc(commands[from:], func(c command) bool {
			return c.at.File == at.File && c.at.Line() == at.Line()
		})
		return from + max(i, 0), i >= 0
	}
	row := 0
	for _, related := range failure.Related {
		if i, ok := next(row, related.Span); ok {
			if _, failsLater := next(i, failure.Span); failsLater {
				row = i
			}
		}
	}
	if i, ok := next(row, failure.Span); ok {
		return i
	}
	return len(commands)
}

func (t *timeline) add(s stop) {
	if s.location.file != nil {
		s.output, t.pendingOutput = t.pendingOutput, nil
		t.stops = append(t.stops, s)
	}
}

func (t *timeline) addOutput(format string, args ...any) {
	t.pendingOutput = append(t.pendingOutput, diag.Printable(fmt.Sprintf(format, args...)))
}

func (t *timeline) addRequest(command source.Span, request *trace.Trace) {
	var (
		latest  int        // the last step on the node that has the request
		waiting []int      // the same for each node that waits for it
		lines   []location // where each call under way last stopped
		lost    = lostWrites(request)
	)
	t.addOutput("%s", describeRequest(request))
	for i := range request.Events {
		e := &request.Events[i]
		if text := describeEvent(e); text != "" {
			t.addOutput("  %s", text)
		}
		switch e.Kind {
		case trace.Enter:
			t.visits, lines = t.visits+1, nil
		case trace.HandOff, trace.ShieldEnter:
			waiting = append(slices.Clip(waiting), latest)
		case trace.HandBack, trace.ShieldLeave:
			latest, waiting = waiting[len(waiting)-1], waiting[:len(waiting)-1]
			for _, l := range lost {
				if l.handBack == i {
					t.addOutput("  lost with the fetch node's copy of req: %s", t.describeWrite(l.write))
				}
			}
		case trace.Step:
			s := stop{
				location: t.sources.location(e.Span), command: command, depth: len(e.Stack.Calls), visit: t.visits,
				request: request, step: i, waiting: waiting,
			}
			s.continuesLine = len(lines) >= s.depth && lines[s.depth-1].line == s.location.line &&
				lines[s.depth-1].file == s.location.file
			latest, lines = i, append(lines[:min(len(lines), s.depth-1)], s.location)
			t.add(s)
		}
	}
	t.addOutput("  %d %s: %s", request.Response.Status, request.CacheState, request.Flow())
}

func describeRequest(r *trace.Trace) string {
	cause := [...]string{trace.Background: " (in the background)", trace.Include: " (ESI include)"}[r.Cause]
	return r.Request.Method + " " + r.Request.URL + cause
}

// describeEvent tells what no statement shows.
func describeEvent(e *trace.Event) string {
	switch e.Kind {
	case trace.HandOff:
		return "> to the fetch node, with a copy of req"
	case trace.HandBack:
		return "< back to the delivery node, with only the response"
	case trace.ShieldEnter:
		return "[ to the shield"
	case trace.ShieldLeave:
		return "] back from the shield"
	case trace.Restart:
		return "restart"
	case trace.Log:
		return "log: " + e.Value
	case trace.Note, trace.Limit, trace.Fault:
		return "note: " + e.Value
	case trace.Origin:
		if e.Exchange.Err != nil {
			return fmt.Sprintf("%s failed: %v", e.Exchange.Backend, e.Exchange.Err)
		}
		return fmt.Sprintf("%s answered %d", e.Exchange.Backend, e.Exchange.Response.Status)
	}
	return ""
}

func (t *timeline) describeWrite(write *trace.Event) string {
	at := t.sources.location(write.Span)
	return fmt.Sprintf("%s = %s (%s:%d)", write.Name, quoted(write.Value, write.NotSet), at.file.Name, at.line)
}

// A lostWrite is a write on a fetch node, and the index of the event at which it vanished.
type lostWrite struct {
	write    *trace.Event
	handBack int
}

func lostWrites(request *trace.Trace) (lost []lostWrite) {
	for _, l := range request.LostWrites() {
		write := &request.Events[l.Write]
		later := slices.IndexFunc(request.Events[l.Write:], func(e trace.Event) bool {
			return e.Kind == trace.HandBack && e.POP == write.POP
		})
		lost = append(lost, lostWrite{write, l.Write + later})
	}
	return lost
}
