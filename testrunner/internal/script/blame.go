package script

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/report"
)

// maxLostWrites bounds how many one failure shows.
const maxLostWrites = 3

// describe adds the outline of a request to a failure.
func describe(f *report.Failure, t *trace.Trace) {
	f.Add("request", outcome(t))
	if flow := t.Flow(); flow != "" {
		f.Add("flow", flow)
	}
	for i := range t.Events {
		switch e := &t.Events[i]; e.Kind {
		case trace.Origin:
			f.Add("origin", fetchOutcome(e.Exchange))
		case trace.Limit:
			f.Add("limit", e.Value)
			f.Related = append(f.Related, related(e.Span, "the limit was passed here")...)
		}
	}
	if slices.ContainsFunc(f.Related, func(r diag.Related) bool { return strings.HasSuffix(r.Message, lostLabel) }) {
		f.Add("note", "the fetch node works on a copy of req; only the response comes back")
	}
}

// describeLast explains a failure that is about the last response's body.
func (s *session) describeLast(f *report.Failure) {
	if last := s.last(); last != nil {
		f.Related = s.blameResponse(last[0].trace, "resp.body")
		describe(f, last[0].trace)
	}
}

func outcome(t *trace.Trace) string {
	line := t.Request.Method + " " + clip(t.Request.URL, shortValue)
	if t.Response.Status == 0 {
		return line
	}
	return strings.TrimSpace(fmt.Sprintf("%s -> %d %s", line, t.Response.Status, t.CacheState))
}

func fetchOutcome(x *trace.Exchange) string {
	line := fmt.Sprintf("%s %s to %s", x.Request.Method, clip(x.Request.URL, shortValue), x.Backend)
	if x.Err != nil {
		return fmt.Sprintf("%s -> %v", line, x.Err)
	}
	return fmt.Sprintf("%s -> %d", line, x.Response.Status)
}

// blameResponse finds the lines behind something that a client received.
func (s *session) blameResponse(t *trace.Trace, subject string) []diag.Related {
	if !strings.HasPrefix(subject, "resp.") {
		return blameValue(t, nil, subject)
	}
	attempt := t.Events
	for i := range t.Events {
		if e := &t.Events[i]; e.Kind == trace.Restart && !e.Shield {
			attempt = t.Events[i:] // a restart drops the response
		}
	}
	writer := lastWrite(attempt, sourcesOf(subject)...)
	if writer == nil && strings.HasPrefix(t.CacheState, "HIT") && t.CacheState != "HIT-SYNTH" {
		writer = s.cachedWrite(t, subject)
	}
	blamed := blameValue(t, writer, subject)
	if raised := lastError(attempt); writer == nil && raised != nil {
		blamed = append(related(raised.Span, "the error was raised here"), blamed...)
	}
	return blamed
}

// cachedWrite looks for the write among those of the fetch that stored the object.
func (s *session) cachedWrite(hit *trace.Trace, subject string) *trace.Event {
	for _, t := range slices.Backward(s.traces[:max(slices.Index(s.traces, hit), 0)]) {
		fetched := slices.ContainsFunc(t.Events, func(e trace.Event) bool { return e.Kind == trace.Enter && e.State == builtin.Fetch })
		if fetched && t.Request.URL == hit.Request.URL {
			return lastWrite(t.Events, "be"+subject)
		}
	}
	return nil
}

// blameFetch finds the lines behind something that an origin received.
func blameFetch(t *trace.Trace, subject string) []diag.Related {
	for i, e := range slices.Backward(t.Events) {
		if e.Kind == trace.Origin {
			return blameValue(t, lastWrite(t.Events[:i], sourcesOf(subject)...), subject)
		}
	}
	return nil
}

// sourcesOf returns a variable and those that it starts as a copy of.
func sourcesOf(name string) []string {
	name, _, _ = strings.Cut(name, ":")
	switch message, rest, _ := strings.Cut(name, "."); message {
	case "resp":
		return []string{name, "obj." + rest, "beresp." + rest}
	case "bereq":
		return []string{name, "req." + rest}
	case "backend":
		return []string{"req.backend"}
	}
	return []string{name}
}

// lastWrite returns the latest write to any of the variables that still counts
// after events. One to a copy of the request that is gone by then does not.
func lastWrite(events []trace.Event, names ...string) *trace.Event {
	away := 0
	for i := len(events) - 1; i >= 0; i-- {
		switch e := &events[i]; e.Kind {
		case trace.HandBack, trace.ShieldLeave:
			away++
		case trace.HandOff, trace.ShieldEnter:
			away = max(away-1, 0)
		case trace.Write:
			gone := away > 0 && strings.HasPrefix(e.Name, "req.")
			if !gone && slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, e.Name) }) {
				return e
			}
		}
	}
	return nil
}

func lastError(events []trace.Event) *trace.Event {
	for i := len(events) - 1; i >= 0; i-- {
		if e := &events[i]; e.Kind == trace.Leave && e.Action == builtin.ReturnError {
			return e
		}
	}
	return nil
}

// blameValue returns the line that wrote a value, if there is one, and the lost
// writes that may have been meant to shape it.
func blameValue(t *trace.Trace, writer *trace.Event, name string) []diag.Related {
	return append(blameWrite(writer, name+" was"), blameLostWrites(t, writer, name)...)
}

func blameWrite(writer *trace.Event, what string) []diag.Related {
	if writer == nil {
		return nil
	}
	label := what + " last written here"
	if writer.NotSet {
		label = what + " unset here"
	}
	if writer.Shield {
		label += ", at the shield"
	}
	return related(writer.Span, label)
}

const lostLabel = "and lost at the hand-off"

func blameLostWrites(t *trace.Trace, writer *trace.Event, name string) []diag.Related {
	lost := slices.DeleteFunc(t.LostWrites(), func(l trace.LostWrite) bool {
		return l.Read < 0 && !strings.EqualFold(t.Events[l.Write].Name, name)
	})
	// A read by the very statement that wrote the value leaves no doubt.
	elsewhere := func(l trace.LostWrite) bool {
		return writer == nil || l.Read < 0 || !within(t.Events[l.Read].Span, writer.Span)
	}
	if certain := slices.DeleteFunc(slices.Clone(lost), elsewhere); len(certain) > 0 {
		lost = certain
	}
	var blamed []diag.Related
	for _, l := range lost[:min(len(lost), maxLostWrites)] {
		write := &t.Events[l.Write]
		blamed = merged(blamed, related(write.Span, "written on the fetch node, "+lostLabel))
		if l.Read >= 0 {
			blamed = merged(blamed, related(t.Events[l.Read].Span, "read on the delivery node, which never got it"))
		}
	}
	return blamed
}

// blameTurn finds the first test that two runs of a request answered differently.
func blameTurn(usual, other *trace.Trace) []diag.Related {
	type site struct {
		place string // two loads of a service have the same places in different files
		state builtin.State
	}
	taken := make(map[site][]int)
	decides := func(e *trace.Event) bool { return e.Kind == trace.Branch && !e.Span.File.Builtin }
	for i := range usual.Events {
		if e := &usual.Events[i]; decides(e) {
			at := site{e.Span.String(), e.State}
			taken[at] = append(taken[at], e.Arm)
		}
	}
	for i := range other.Events {
		if e := &other.Events[i]; decides(e) {
			if arms := taken[site{e.Span.String(), e.State}]; arms != nil && !slices.Contains(arms, e.Arm) {
				return related(e.Span, "this went another way")
			}
		}
	}
	return nil
}

func within(inner, outer source.Span) bool {
	return inner.File == outer.File && outer.Start <= inner.Start && inner.End <= outer.End
}

func related(span source.Span, label string) []diag.Related {
	if span.File == nil {
		return nil
	}
	return []diag.Related{{Span: span, Message: label}}
}

// merged adds the places of more that list does not have yet.
func merged(list, more []diag.Related) []diag.Related {
	for _, r := range more {
		if !slices.ContainsFunc(list, func(have diag.Related) bool { return have.Span.String() == r.Span.String() }) {
			list = append(list, r)
		}
	}
	return list
}
