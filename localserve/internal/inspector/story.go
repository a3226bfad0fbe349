package inspector

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A summary is a request's row in the list.
type summary struct {
	ID     uint64    `json:"id"`
	Start  time.Time `json:"start"`
	Millis float64   `json:"millis"`
	Method string    `json:"method"`
	URL    string    `json:"url"`
	Status int       `json:"status"`
	State  string    `json:"state"`
	Cause  string    `json:"cause"`
	Lost   int       `json:"lost"`
	// Troubles counts what went wrong on the way.
	Troubles int `json:"troubles"`
}

func summarize(t *trace.Trace) summary {
	troubles := 0
	for i := range t.Events {
		if isTrouble(&t.Events[i]) {
			troubles++
		}
	}
	return summary{
		ID: t.ID, Start: t.Start, Millis: t.Elapsed.Seconds() * 1000,
		Method: diag.Printable(t.Request.Method), URL: diag.Printable(t.Request.URL),
		Status: t.Response.Status, State: t.CacheState, Lost: len(t.LostWrites()), Troubles: troubles,
		Cause: [...]string{trace.Background: "background", trace.Include: "ESI"}[t.Cause],
	}
}

func isTrouble(e *trace.Event) bool {
	failedFetch := e.Kind == trace.Origin && e.Exchange.Err != nil
	return failedFetch || e.Kind == trace.Limit || e.Kind == trace.Fault || e.Kind == trace.Trouble
}

// A story is a request's way, stage by stage.
type story struct {
	summary
	Flow         string   `json:"flow"`
	Request      []string `json:"request"`
	Response     []string `json:"response"`
	RequestBody  body     `json:"requestBody"`
	ResponseBody body     `json:"responseBody"`
	Stages       []*stage `json:"steps"`
}

// A lane is a row of the picture.
type lane uint8

const (
	deliveryLane lane = iota
	fetchLane
	shieldLane
	originLane
	shieldFetchLane
)

// A stage is a state that ran, or an exchange with an origin.
type stage struct {
	Lane    lane    `json:"lane"`
	Title   string  `json:"title"`
	Where   string  `json:"where"`
	Outcome string  `json:"outcome"`
	Entries []entry `json:"entries"`
}

// An entry is one thing that a stage did.
type entry struct {
	Kind string `json:"kind"` // write, condition, log, return, note, trouble or header
	Text string `json:"text"`
	// Location and Code are the VCL line. Macro says that it is Fastly's.
	Location string `json:"place"`
	Code     string `json:"code"`
	Macro    bool   `json:"macro"`
	// Operands are what a condition looked at, with their values.
	Operands []string `json:"operands,omitempty"`
	// Lost explains a write that did not survive the hand-off.
	Lost string `json:"lost"`
}

func tell(t *trace.Trace) story {
	s := story{
		summary: summarize(t), Flow: t.Flow(), Stages: []*stage{},
		Request:  head(t.Request.Method+" "+t.Request.URL, t.Request.Header),
		Response: head(fmt.Sprint(t.Response.Status, " ", t.Response.Reason), t.Response.Header),
	}
	announced, _ := strconv.ParseInt(t.Request.Header.Get(message.NewName("Content-Length")), 10, 64) // or 0
	s.RequestBody = showBody(t.Request.Body.Bytes, announced, t.Request.Header)
	s.ResponseBody = showBody(slices.Concat(t.Response.Body.Bytes, t.Streamed), t.Sent.BodyBytes, t.Response.Header)
	lost := lostWrites(t)
	for i := range t.Events {
		e := &t.Events[i]
		switch e.Kind {
		case trace.Enter:
			s.begin(e.State.Sub(), e.Place)
		case trace.Origin:
			s.Stages = append(s.Stages, exchange(e.Exchange))
		case trace.Leave:
			if current := s.current(e.Place); e.Action != builtin.NoAction {
				current.Outcome = e.Action.String()
				current.add(entry{Kind: "return"}, e.Span)
			}
		case trace.Write:
			s.current(e.Place).add(entry{Kind: "write", Text: written(e), Lost: lost[i]}, e.Span)
		case trace.Condition:
			s.current(e.Place).add(condition(e), e.Span)
		case trace.Log:
			s.current(e.Place).add(entry{Kind: "log", Text: "log " + e.Value}, e.Span)
		case trace.Note:
			s.current(e.Place).add(entry{Kind: "note", Text: e.Value}, e.Span)
		case trace.Limit, trace.Fault, trace.Trouble:
			s.current(e.Place).add(entry{Kind: "trouble", Text: e.Value}, e.Span)
		}
	}
	return s
}

func (s *story) begin(title string, at trace.Place) {
	next := &stage{Title: title, Where: where(at), Entries: []entry{}}
	switch {
	case at.Shield && at.Role == builtin.FetchNode:
		next.Lane = shieldFetchLane
	case at.Shield:
		next.Lane = shieldLane
	case at.Role == builtin.FetchNode:
		next.Lane = fetchLane
	}
	s.Stages = append(s.Stages, next)
}

// current returns the stage under way on a node. Between states, that is the cache's own.
func (s *story) current(at trace.Place) *stage {
	if len(s.Stages) == 0 || s.Stages[len(s.Stages)-1].Where != where(at) {
		s.begin("cache", at)
	}
	return s.Stages[len(s.Stages)-1]
}

func where(at trace.Place) string { return at.POP + " node " + at.Node }

func (s *stage) add(e entry, span source.Span) {
	e.Text = diag.Printable(e.Text)
	if span = span.Original(); span.File != nil {
		e.Macro = span.File.Builtin
		e.Location, e.Code = location(span), diag.Printable(strings.TrimSpace(span.File.Line(span.Line()).Text()))
	}
	if e.Kind == "condition" { // which may take many lines
		e.Code = diag.Printable(oneLine(span.Text()))
	}
	s.Entries = append(s.Entries, e)
}

func location(span source.Span) string {
	return diag.Printable(fmt.Sprintf("%s:%d", span.File.Name, span.Line()))
}

func written(e *trace.Event) string {
	if e.NotSet {
		return "unset " + e.Name
	}
	return e.Name + " = " + e.Value
}

// condition tells how an if or a switch came out, and why.
func condition(e *trace.Event) entry {
	told := entry{Kind: "condition", Text: "false"}
	if choice, isSwitch := e.Term.Node.(*check.Switch); !isSwitch && e.Arm == 0 {
		told.Text = "true"
	} else if isSwitch {
		told.Text = caseTaken(choice, e.Arm)
	}
	for test := range e.Term.Tests() {
		for _, operand := range test.Operands() {
			if text := describeOperand(operand); !slices.Contains(told.Operands, text) {
				told.Operands = append(told.Operands, text)
			}
		}
	}
	return told
}

func caseTaken(s *check.Switch, arm int) string {
	switch {
	case arm == len(s.Cases):
		return "no case"
	case s.Cases[arm].Test == nil:
		return "default"
	}
	return "case " + s.Cases[arm].Test.Span().Text()
}

func describeOperand(t *trace.Term) string {
	const longest = 200
	name, value := oneLine(t.Node.Span().Text()), t.Value
	if len(value) > longest {
		value = value[:longest] + "..."
	}
	switch e, isExpr := t.Node.(check.Expr); {
	case t.NotSet:
		value = "not set"
	case isExpr && e.Type() == builtin.Bool:
		value = strconv.FormatBool(t.True())
	case isExpr && e.Type() == builtin.String:
		value = `"` + value + `"`
	}
	return diag.Printable(name + " is " + value)
}

func oneLine(code string) string { return strings.Join(strings.Fields(code), " ") }

// lostWrites explains each lost write, by the index of its event.
func lostWrites(t *trace.Trace) map[int]string {
	explained := map[int]string{}
	for _, lost := range t.LostWrites() {
		explained[lost.Write] = "lost at the hand-off"
		if lost.Read >= 0 {
			explained[lost.Write] += ": " + location(t.Events[lost.Read].Span) + " reads it on the delivery node"
		}
	}
	return explained
}

func exchange(x *trace.Exchange) *stage {
	s := &stage{Lane: originLane, Title: x.Backend, Where: diag.Printable(x.Address)}
	s.add(entry{Kind: "note", Text: x.Request.Method + " " + x.Request.URL}, source.Span{})
	lines := head("", x.Request.Header)[1:]
	if x.Err != nil {
		s.add(entry{Kind: "trouble", Text: x.Err.Error()}, source.Span{})
		if advice := message.FailureOf(x.Err).Advice(); advice != "" {
			s.add(entry{Kind: "trouble", Text: advice}, source.Span{})
		}
	} else {
		s.Outcome = fmt.Sprint(x.Response.Status)
		lines = append(lines, head(fmt.Sprint("← ", x.Response.Status, " ", x.Response.Reason), x.Response.Header)...)
	}
	for _, line := range lines {
		s.Entries = append(s.Entries, entry{Kind: "header", Text: line})
	}
	return s
}

func head(first string, h message.Header) []string {
	lines := []string{diag.Printable(first)}
	for _, f := range h {
		lines = append(lines, diag.Printable(f.Name.String()+": "+f.Value))
	}
	return lines
}
