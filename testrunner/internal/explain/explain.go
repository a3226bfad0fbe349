// Package explain says why a request turned out as it did: it outlines the
// request, finds the lines of VCL behind a value, and shows values and traces.
package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/report"
)

// A Blame is the places in the VCL that made something so, and what a reader
// needs to know to make sense of them.
type Blame struct {
	Related []diag.Related
	Notes   []string
	// written says that one of the places is the write that left the value.
	written bool
}

// At blames one place, if span is one.
func At(span source.Span, label string) Blame {
	if span.File == nil {
		return Blame{}
	}
	return Blame{Related: []diag.Related{{Span: span, Message: label}}}
}

// Noting returns the blame with a note, unless it has that note.
func (b Blame) Noting(note string) Blame {
	if !slices.Contains(b.Notes, note) {
		b.Notes = append(slices.Clip(b.Notes), note)
	}
	return b
}

// And returns the blame with the places and notes of more that it lacks.
func (b Blame) And(more Blame) Blame {
	for _, related := range more.Related {
		// Two loads of a service have the same places in different files.
		same := func(have diag.Related) bool { return have.Span.String() == related.Span.String() }
		if !slices.ContainsFunc(b.Related, same) {
			b.Related = append(slices.Clip(b.Related), related)
		}
	}
	b.written = b.written || more.written
	for _, note := range more.Notes {
		b = b.Noting(note)
	}
	return b
}

// Request adds to a failure the outline of a request and what is to blame.
func Request(f *report.Failure, t *trace.Trace, blame Blame) *report.Failure {
	f.Related = append(f.Related, blame.Related...)
	f.Add("request", Outcome(t))
	flow := t.Flow()
	if flow != "" {
		f.Add("flow", flow)
	}
	for i := range t.Events {
		switch e := &t.Events[i]; e.Kind {
		case trace.Origin:
			f.Add("origin", fetchOutcome(e.Exchange))
		case trace.Note:
			if flow == "" { // it says why no VCL ran
				f.Add("note", e.Value)
			}
		case trace.Limit:
			f.Add("limit", e.Value)
			f.Related = append(f.Related, At(e.Span, "the limit was passed here").Related...)
		}
	}
	for _, note := range blame.Notes {
		f.Add("note", note)
	}
	return f
}

// Outcome returns a request in one line, such as "GET / -> 200 HIT".
func Outcome(t *trace.Trace) string {
	line := t.Request.Method + " " + Clip(t.Request.URL)
	if t.Response.Status == 0 {
		return line
	}
	return strings.TrimSpace(fmt.Sprintf("%s -> %d %s", line, t.Response.Status, t.CacheState))
}

func fetchOutcome(x *trace.Exchange) string {
	line := fmt.Sprintf("%s %s to %s", x.Request.Method, Clip(x.Request.URL), x.Backend)
	if x.Err != nil {
		return fmt.Sprintf("%s -> %v", line, x.Err)
	}
	return fmt.Sprintf("%s -> %d", line, x.Response.Status)
}
