package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// When no write explains a value, the fault is most often a write that did not
// run. This file finds the condition that kept the request from it. Given
//
//	if (req.http.Beta) { call mark_beta; }
//
// and a test that wants resp.http.Channel, the search lists the statements that
// would have set that header, takes each condition of the trace, and asks
// whether an arm that it did not take holds one of them, through any calls. If
// none does, the state may have ended before it came to the write, and then the
// condition around that return is to blame.

// maxConditions bounds how many one failure shows.
const maxConditions = 2

// An Inquiry asks why a value is not what a test wanted.
type Inquiry struct {
	History History
	Program *check.Program
	Want    Want
}

// A Want is what a test wanted of a value. The zero Want is some value.
type Want struct {
	// Value, unless it is empty, is the very text.
	Value  string
	Absent bool
}

// Response explains something that a client received.
func (q Inquiry) Response(t *trace.Trace, name string) Blame {
	blamed := q.History.BlameResponse(t, name)
	if !strings.HasPrefix(name, "resp.") {
		return blamed.And(q.diversion(t))
	}
	raised := lastError(t.Events)
	if raised != nil && name == "resp.status" {
		// The error settled the status, so what vcl_recv might have gone on to is beside the point.
		handling := t.Events
		for &handling[0] != raised {
			handling = handling[1:]
		}
		return blamed.And(q.ending(t, raised)).And(q.skipped(t, handling[1:], name, blamed.written))
	}
	why := q.skipped(t, t.Events, name, blamed.written)
	if filler := q.History.filler(t); filler != nil && why.Related == nil {
		why = why.And(q.skipped(filler, filler.Events, "be"+name, blamed.written))
	}
	if raised != nil && why.Related == nil && !blamed.written {
		why = why.And(q.guard(t, raised))
	}
	return blamed.And(why)
}

// Variable explains a variable as it was after events, which are t's own up to some point.
func (q Inquiry) Variable(t *trace.Trace, events []trace.Event, name string) Blame {
	blamed := BlameVariable(t, events, name)
	return blamed.And(q.skipped(t, events, name, blamed.written))
}

// Silence explains why a request logged nothing to an endpoint or, if that is empty, at all.
func (q Inquiry) Silence(t *trace.Trace, endpoint string) Blame {
	logs := q.statements(func(n check.Node) bool {
		log, ok := n.(*check.Log)
		return ok && strings.Contains(log.Span().Text(), endpoint)
	})
	blamed := q.missed(t, t.Events, logs)
	var others []string
	for _, e := range q.History.Logs(t) {
		if other, _ := trace.SplitLog(e.Value); other != "" && !slices.Contains(others, Show(other)) {
			others = append(others, Show(other))
		}
	}
	if others != nil {
		blamed = blamed.Noting("this request logged to: " + strings.Join(others, " "))
	}
	return blamed
}

// diversion finds the condition behind the first pass, error or restart.
func (q Inquiry) diversion(t *trace.Trace) Blame {
	diverts := []builtin.Action{builtin.ReturnPass, builtin.ReturnError, builtin.ReturnRestart}
	for i := range t.Events {
		e := &t.Events[i]
		if e.Kind == trace.Leave && slices.Contains(diverts, e.Action) && e.State != builtin.Pass && byUser(e.Span) {
			return q.ending(t, e)
		}
	}
	return Blame{}
}

// skipped finds the conditions that kept a variable from being written as
// wanted. If some write did run, only one of the very value is worth a mention.
func (q Inquiry) skipped(t *trace.Trace, events []trace.Event, name string, written bool) Blame {
	goals, exact := q.writers(name)
	if written && !exact {
		return Blame{}
	}
	blamed := q.missed(t, events, goals)
	if header, ok := headerOf(name); ok && !written && !q.Want.Absent && !wasSent(t, header) && !q.mayWrite(header) {
		blamed = blamed.Noting("nothing in the service writes " + spell(header) + q.nearWrite(header))
	}
	return blamed
}

// missed blames the conditions among events that led away from all of goals.
func (q Inquiry) missed(t *trace.Trace, events []trace.Event, goals []check.Node) (blamed Blame) {
	reach := newReach(goals)
	for i, found := len(events)-1, 0; i >= 0 && found < maxConditions; i-- {
		e := &events[i]
		if e.Kind != trace.Condition || !byUser(e.Span) {
			continue
		}
		taken, others := armsOf(e)
		if goal := reach.firstIn(others...); goal != nil && reach.firstIn(taken) == nil {
			blamed = blamed.And(q.condition(t, e)).And(At(goal.Span(), "this did not run"))
			found++
		}
	}
	for i := 0; i < len(events) && blamed.Related == nil; i++ {
		e := &events[i]
		if e.Kind != trace.Leave || !byUser(e.Span) {
			continue
		}
		if goal := reach.firstAfter(q.Program.States[e.State], e.Span); goal != nil {
			blamed = q.ending(t, e).And(At(goal.Span(), "this did not run"))
		}
	}
	return blamed
}

// ending blames the statement that ended a state, and the condition around it.
func (q Inquiry) ending(t *trace.Trace, leave *trace.Event) Blame {
	return q.guard(t, leave).And(At(leave.Span, leave.State.Sub()+" ended here"))
}

// guard blames the innermost condition around the statement that ended a state.
func (q Inquiry) guard(t *trace.Trace, leave *trace.Event) Blame {
	inState := false
	for i := len(t.Events) - 1; i >= 0; i-- {
		e := &t.Events[i]
		if inState = inState || e == leave; !inState {
			continue
		} else if e.Kind == trace.Enter {
			break
		} else if e.Kind != trace.Condition || !byUser(e.Span) {
			continue
		}
		if taken, _ := armsOf(e); encloses(taken, leave.Span) {
			return q.condition(t, e)
		}
	}
	return Blame{}
}

// armsOf returns the arm that a condition chose, which may be nil, and the others.
func armsOf(e *trace.Event) (taken check.Node, others []check.Node) {
	var arms []check.Node
	switch s := e.Term.Node.(type) {
	case *check.If:
		arms = []check.Node{s.Then, s.Else}
	case *check.Switch:
		for _, c := range s.Cases {
			arms = append(arms, c.Body)
		}
	}
	if e.Arm >= len(arms) {
		return nil, arms
	}
	taken = arms[e.Arm]
	return taken, slices.Delete(arms, e.Arm, e.Arm+1)
}

// condition points at a condition, and says so if a header that it tests comes from nowhere.
func (q Inquiry) condition(t *trace.Trace, e *trace.Event) Blame {
	blamed := At(e.Span, "this "+verdict(e))
	operands := operandsOf(e)
	for i, operand := range operands {
		header, isHeader := operand.Node.(*check.Header)
		// In "a || b", an a that is missing is of no interest if b held.
		decided := i == len(operands)-1 || e.Arm != 0
		if !isHeader || !operand.NotSet || !decided || wasSent(t, header) || q.mayWrite(header) {
			continue
		}
		carrier := "response"
		if header.Message.IsRequest() {
			carrier = "request"
		}
		const note = "nothing in the service writes %s, and the %s came without it%s"
		blamed = blamed.Noting(fmt.Sprintf(note, spell(header), carrier, q.nearWrite(header)))
	}
	return blamed
}

// wasSent reports whether a header came from outside: from the client or, if it
// is a response's, from an origin.
func wasSent(t *trace.Trace, header *check.Header) bool {
	name := message.NewName(header.Name)
	if header.Message.IsRequest() {
		return t.Request.Header.Has(name)
	}
	return t.Response.Header.Has(name) || slices.ContainsFunc(t.Events, func(e trace.Event) bool {
		return e.Exchange != nil && e.Exchange.Response.Header.Has(name)
	})
}

// nearWrite suggests a header that the service does write, in place of one that it does not.
func (q Inquiry) nearWrite(header *check.Header) string {
	var written []string
	for _, n := range q.statements(func(n check.Node) bool { return writtenHeader(n) != nil }) {
		if other := writtenHeader(n); other.Message.IsRequest() == header.Message.IsRequest() {
			written = append(written, other.Name)
		}
	}
	if near := diag.Nearest(header.Name, slices.Values(written)); near != "" {
		return "; it does write " + near
	}
	return ""
}

// verdict completes "this ...", as in "was false: req.url.ext is png".
func verdict(e *trace.Event) string {
	outcome := "was false"
	if s, isSwitch := e.Term.Node.(*check.Switch); isSwitch && e.Arm >= len(s.Cases) {
		outcome = "matched no case"
	} else if isSwitch && s.Cases[e.Arm].Test == nil {
		outcome = "went to default"
	} else if isSwitch {
		outcome = "matched " + oneLine(s.Cases[e.Arm].Test.Span().Text())
	} else if e.Arm == 0 {
		outcome = "was true"
	}
	const most = 4
	var values []string
	for _, operand := range operandsOf(e) {
		if value := operandValue(operand); value != "" && !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	if len(values) > most { // the last test decided
		values = append([]string{"..."}, values[len(values)-most:]...)
	}
	return strings.TrimSuffix(outcome+": "+strings.Join(values, ", "), ": ")
}

func operandsOf(e *trace.Event) (operands []*trace.Term) {
	for test := range e.Term.Tests() {
		operands = append(operands, test.Operands()...)
	}
	return operands
}

func operandValue(operand *trace.Term) string {
	name, value := oneLine(operand.Node.Span().Text()), Show(operand.Value)
	expr, _ := operand.Node.(check.Expr)
	switch {
	case name == "" || expr == nil:
		return ""
	case operand.NotSet:
		value = "not set"
	case expr.Type() == builtin.Bool:
		value = fmt.Sprint(operand.True())
	}
	return name + " is " + value
}

func oneLine(code string) string { return Clip(strings.Join(strings.Fields(code), " ")) }
