package audit

import (
	"net/http"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// A trial is a case with the outcome of its last round.
type trial struct {
	*auditor
	c *cases.Case
	*cases.Outcome
}

// try runs a case. It returns nil if the case cannot be run.
func (a *auditor) try(c *cases.Case) *trial {
	result := a.service.Run(a.ctx, c, trace.Terms)
	if _, sayable := c.Text(); result.Err != nil || !sayable {
		return nil
	}
	return &trial{a, c, result.Last()}
}

// with runs a variation of the trial's case.
func (t *trial) with(edits ...cases.Edit) *trial { return t.try(t.c.With(edits...)) }

// isOrdinaryGet reports whether the trial is a GET that an origin answered with 200, at the first attempt.
func (t *trial) isOrdinaryGet() bool {
	return t.c.Last().Method == http.MethodGet && t.Response.Status == http.StatusOK &&
		t.Trace.Restarts == 0 && len(t.Fetches) == 1 &&
		len(t.c.Last().Answers) == 1 && t.c.Last().Answers[0].Status == http.StatusOK && len(t.c.Last().Down) == 0
}

// cause returns the place of the user's statement that had the last word on a
// subject, or a zero span.
func (t *trial) cause(s cases.Subject) source.Span {
	if statements := t.SliceOf(s, false).Statements(); len(statements) > 0 {
		return search.Heading(statements[0])
	}
	return source.Span{}
}

// endOf returns the place of the statement that ended a state, or else of its subroutine.
func (t *trial) endOf(state builtin.State) source.Span {
	if at := t.Exit(state); at >= 0 {
		return t.Trace.Events[at].Span
	}
	return t.spanOfSub(state)
}

// spanOfSub returns the name of a state's subroutine or, if the user has none, the start of the service.
func (a *auditor) spanOfSub(state builtin.State) source.Span {
	program := a.service.Program
	if name := program.States[state].NameSpan; name.File != nil && !name.File.Builtin {
		return name
	} else if len(program.Trees) > 0 {
		return program.Trees[0].File.Line(1)
	}
	return source.Span{}
}

func responseHeader(name string) cases.Subject {
	return cases.Subject{Aspect: cases.ResponseHeader, Header: name}
}
func fetchHeader(name string) cases.Subject {
	return cases.Subject{Aspect: cases.FetchHeader, Header: name}
}

func (t *trial) fact(aspect cases.Aspect) cases.Fact { return t.Fact(cases.Subject{Aspect: aspect}) }

// expectFetch expects that the last round is not answered from the cache.
func expectFetch() string { return cases.Expect("fastly_info.state", "!~", "^HIT") }

func quoted(f cases.Fact) string { return explain.Clip(f.Shown()) }

func isAnyOf(name string, names ...string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(name, other) })
}

// containsAnyFold ignores the case of text. The parts must be in lower case.
func containsAnyFold(text string, parts ...string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}

func headingAt(t *trial, event int) source.Span { return search.Heading(t.Events().Statement(event)) }

func receiver(s cases.Subject) string {
	switch s.Aspect {
	case cases.FetchURL:
		return "the origin is asked for"
	case cases.FetchHeader:
		return "the origin gets " + s.Header + ":"
	}
	return "the client gets " + s.Header + ":"
}
