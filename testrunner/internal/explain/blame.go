package explain

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// maxLostWrites bounds how many one failure shows.
const maxLostWrites = 3

// BlameResponse finds the lines behind something that a client received.
func (h History) BlameResponse(t *trace.Trace, subject string) Blame {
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
	if filler := h.filler(t); writer == nil && filler != nil {
		writer = lastWrite(filler.Events, "be"+subject)
	}
	blamed := blameValue(t, writer, subject)
	if raised := lastError(attempt); writer == nil && raised != nil {
		blamed = At(raised.Span, "the error was raised here").And(blamed)
	}
	return blamed
}

// filler returns the earlier request that stored what t found in the cache, or nil.
func (h History) filler(t *trace.Trace) *trace.Trace {
	if !t.State().IsCached() {
		return nil
	}
	for _, earlier := range slices.Backward(h[:max(slices.Index(h, t), 0)]) {
		if earlier.Request.URL == t.Request.URL && slices.ContainsFunc(earlier.Events, entersFetch) {
			return earlier
		}
	}
	return nil
}

func entersFetch(e trace.Event) bool { return e.Kind == trace.Enter && e.State == builtin.Fetch }

// BlameVariable finds the lines that left a variable as it was after events,
// which are t's own up to some point.
func BlameVariable(t *trace.Trace, events []trace.Event, name string) Blame {
	return blameValue(t, lastWrite(events, sourcesOf(name)...), name)
}

// BlameURL finds the line that last changed the URL of a request's fetch.
func BlameURL(t *trace.Trace) Blame {
	return blameWrite(lastWrite(t.Events, "bereq.url", "req.url"), "the URL was")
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
func blameValue(t *trace.Trace, writer *trace.Event, name string) Blame {
	blamed := blameLostWrites(t, writer, name)
	blamed.Related = append(blameWrite(writer, name+" was").Related, blamed.Related...)
	blamed.written = writer != nil
	return blamed
}

func blameWrite(writer *trace.Event, what string) Blame {
	if writer == nil {
		return Blame{}
	}
	label := what + " last written here"
	if writer.NotSet {
		label = what + " unset here"
	}
	if writer.Shield {
		label += ", at the shield"
	}
	return At(writer.Span, label)
}

func blameLostWrites(t *trace.Trace, writer *trace.Event, name string) Blame {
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
	var blamed Blame
	for _, l := range lost[:min(len(lost), maxLostWrites)] {
		write := &t.Events[l.Write]
		blamed = blamed.And(At(write.Span, "written on the fetch node, and lost at the hand-off")).
			Noting("the fetch node works on a copy of req; only the response comes back")
		if l.Read >= 0 {
			blamed = blamed.And(At(t.Events[l.Read].Span, "read on the delivery node, which never got it"))
		}
	}
	return blamed
}

// BlameTurn finds the first test that two runs of a request answered differently.
func BlameTurn(usual, other *trace.Trace) Blame {
	type site struct {
		location string // two loads of a service have the same places in different files
		state    builtin.State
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
				return At(e.Span, "this went another way")
			}
		}
	}
	return Blame{}
}

func within(inner, outer source.Span) bool {
	return inner.File == outer.File && outer.Start <= inner.Start && inner.End <= outer.End
}
