package script

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/report"
)

// A value is what a subject holds.
type value struct {
	text string
	set  bool
	// lax makes a value that is not set compare as the empty string.
	lax bool
}

func text(s string) value { return value{text: s, set: true} }
func number(n int) value  { return text(strconv.Itoa(n)) }

func header(h message.Header, name string) value {
	joined, set := h.Joined(message.NewName(name))
	return value{text: joined, set: set}
}

func (v value) String() string {
	if !v.set {
		return "not set"
	}
	return show(v.text)
}

// A subject is something that a script can look at.
type subject struct {
	name string
	// read is given one of the last command's requests, or nil if there is none.
	read func(*exchange) (value, error)
	// blame, if set, finds the lines that made the value what it is.
	blame func(*exchange) []diag.Related
	// remark, if set, may say where the value came from.
	remark func(*exchange) string
}

var subjectNames = []string{
	"resp.status", "resp.response", "resp.body", "resp.completed", "resp.http.NAME",
	"bereq.method", "bereq.url", "bereq.body", "bereq.http.NAME", "backend",
	"origin.requests", "origin.concurrent", "flow", "fastly_info.state", "req.restarts", "log", "vcl_SUB:VARIABLE",
}

func (s *session) subject(name string) (subject, error) {
	if sub, variable, found := strings.Cut(name, ":"); found && strings.HasPrefix(sub, "vcl_") {
		return s.variableSubject(sub, variable)
	}
	if read := s.fromClient(name); read != nil {
		return subject{name: name, read: ofRequest(read), blame: func(x *exchange) []diag.Related { return s.blameResponse(x.trace, name) }}, nil
	}
	if read := fromOrigin(name); read != nil {
		return subject{name: name, read: s.ofOrigin(read), blame: func(x *exchange) []diag.Related { return blameFetch(x.trace, name) }}, nil
	}
	if count := map[string]*int{"origin.requests": &s.origins.Received, "origin.concurrent": &s.origins.Peak}[name]; count != nil {
		return subject{name: name, read: func(*exchange) (value, error) { return number(*count), nil }}, nil
	}
	return subject{}, unknownSubject(name)
}

func (s *session) fromClient(name string) func(*exchange) value {
	switch name {
	case "resp.status":
		return func(x *exchange) value { return number(x.response.Status) }
	case "resp.response":
		return func(x *exchange) value { return text(x.response.Reason) }
	case "resp.body":
		return func(x *exchange) value { return text(string(x.response.Body)) }
	case "resp.completed":
		return func(x *exchange) value { return text(map[bool]string{false: "0", true: "1"}[x.response.Complete]) }
	case "flow":
		return func(x *exchange) value { return text(x.trace.Flow()) }
	case "fastly_info.state":
		return func(x *exchange) value { return text(x.trace.CacheState) }
	case "req.restarts":
		return func(x *exchange) value { return number(x.trace.Restarts) }
	case "log":
		return func(x *exchange) value {
			lines := s.logLines(x.trace)
			return value{strings.Join(lines, "\n"), len(lines) > 0, true}
		}
	}
	if field, ok := headerName(name, "resp.http."); ok {
		return func(x *exchange) value { return header(x.response.Header, field) }
	}
	return nil
}

func fromOrigin(name string) func(*mock.Request) value {
	switch name {
	case "backend":
		return func(r *mock.Request) value { return text(r.Backend) }
	case "bereq.method":
		return func(r *mock.Request) value { return text(r.Method) }
	case "bereq.url":
		return func(r *mock.Request) value { return text(r.URL) }
	case "bereq.body":
		return func(r *mock.Request) value { return text(string(r.Body)) }
	}
	if field, ok := headerName(name, "bereq.http."); ok {
		return func(r *mock.Request) value { return header(r.Header, field) }
	}
	return nil
}

// headerName refuses a subfield, which no header is called and so would always
// read as not set.
func headerName(subject, prefix string) (string, bool) {
	name, ok := strings.CutPrefix(subject, prefix)
	_, err := parseToken(name)
	return name, ok && err == nil
}

func noRequest() error {
	return report.Failf("no request has been made yet").Helpf("make one first, such as: get /")
}

func ofRequest(read func(*exchange) value) func(*exchange) (value, error) {
	return func(x *exchange) (value, error) {
		if x == nil {
			return value{}, noRequest()
		}
		return read(x), nil
	}
}

func (s *session) ofOrigin(read func(*mock.Request) value) func(*exchange) (value, error) {
	return func(*exchange) (value, error) {
		if s.origins.Last == nil {
			return value{}, report.Failf("no origin has received a request yet").Helpf("to assert that, write: expect origin.requests == 0")
		}
		return read(s.origins.Last), nil
	}
}

// logLines puts the lines of the requests that t caused just before those of
// its own vcl_log, which is when ESI includes and segments run.
func (s *session) logLines(t *trace.Trace) []string {
	own := slices.IndexFunc(t.Events, func(e trace.Event) bool { return e.Kind == trace.Enter && e.State == builtin.Log && !e.Shield })
	if own < 0 {
		own = len(t.Events)
	}
	parts := [][]trace.Event{t.Events[:own]}
	for _, child := range s.offspring(t) {
		parts = append(parts, child.Events)
	}
	var lines []string
	for _, events := range append(parts, t.Events[own:]) {
		for i := range events {
			if events[i].Kind == trace.Log {
				lines = append(lines, events[i].Value)
			}
		}
	}
	return lines
}

func (s *session) variableSubject(sub, variable string) (subject, error) {
	state, ok := builtin.LookupState(strings.TrimPrefix(sub, "vcl_"))
	if !ok {
		return subject{}, unknown("subroutine", sub, strings.Split(builtin.Everywhere.String(), ", "))
	}
	read := func(x *exchange) (value, error) {
		if x == nil {
			return value{}, noRequest()
		}
		_, events := s.lastRun(x.trace, state)
		if events == nil {
			return value{}, report.Failf("%s has not run at an edge POP yet", sub)
		}
		text, set, err := events[len(events)-1].Variables.Read(variable)
		return value{text: text, set: set}, err
	}
	blame := func(x *exchange) []diag.Related {
		t, events := s.lastRun(x.trace, state)
		return blameValue(t, lastWrite(events, sourcesOf(variable)...), variable)
	}
	remark := func(x *exchange) string {
		if t, _ := s.lastRun(x.trace, state); t != x.trace {
			return fmt.Sprintf("%s did not run for this request; it last ran for %s", sub, outcome(t))
		}
		return ""
	}
	return subject{name: sub + ":" + variable, read: read, blame: blame, remark: remark}, nil
}

// lastRun returns the request that last ran a state at an edge POP, and its
// events until then. The latest request comes first, and then those it caused.
func (s *session) lastRun(latest *trace.Trace, state builtin.State) (*trace.Trace, []trace.Event) {
	for _, t := range slices.Backward(slices.Concat(s.traces, s.offspring(latest), []*trace.Trace{latest})) {
		for i := len(t.Events) - 1; i >= 0; i-- {
			if e := &t.Events[i]; e.Kind == trace.Leave && e.State == state && !e.Shield && e.Variables != nil {
				return t, t.Events[:i+1]
			}
		}
	}
	return nil, nil
}

func unknownSubject(name string) error {
	// A header's name is the user's own, so only what comes before it is judged.
	known := slices.Clone(subjectNames)
	if parts := strings.SplitN(name, ".", 3); len(parts) == 3 {
		known = append(known, "resp.http."+parts[2], "bereq.http."+parts[2])
	}
	v, _ := builtin.LookupVariable(name)
	if v == nil && diag.Nearest(name, slices.Values(known)) != "" {
		return unknown("subject", name, known)
	}
	if v == nil || v.Read == 0 {
		return unknown("subject", name, subjectNames)
	}
	states := slices.Collect(v.Read.States())
	return report.Failf("unknown subject %s; did you mean %s:%s?", name, states[0].Sub(), name).
		Helpf("a variable is read as a subroutine left it, so name the subroutine")
}
