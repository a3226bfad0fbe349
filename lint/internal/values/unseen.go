package values

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// Code that is not in the program can be in four places:
//
//   - an include or a subroutine outside the files, which is a [flow.Unknown] step;
//   - around the files of a lone snippet or module, and in a missing top-level include;
//   - where a template has a placeholder or a directive, since another
//     environment may render other code there;
//   - in a macro, unless a vcl.toml or a plan lists the service's snippets.

// isPartial reports whether any state may have code of which there is no trace.
func (a *Analysis) isPartial() bool { return a.program.Service.Fragment || a.program.Partial }

// markUnseen finds the steps of a routine that unseen code may precede, and those made by a template.
func (a *Analysis) markUnseen(r *routine) {
	previous := r.sub.NameSpan
	rendered := isRendered(previous)
	for i, s := range r.steps {
		span, rec := s.Span, &r.records[i]
		if i == len(r.steps)-1 && r.sub.Span.File != nil {
			span = r.sub.Span.File.Span(r.sub.Span.End, r.sub.Span.End)
		}
		switch {
		case span.File == nil:
		case span.File != previous.File:
			rendered = isRendered(span)
			rec.afterGap = a.isPartial() || rendered && hasDirective(span.File.Span(0, span.Start)) ||
				endsWithDirective(previous)
		case rendered:
			rec.afterGap = previous.End < span.Start && hasDirective(span.File.Span(previous.End, span.Start))
		}
		if span.File != nil {
			rec.templated, previous = rendered && hasDirective(span), span
		}
		a.unseenCode = a.unseenCode || rec.afterGap || s.Kind == flow.Unknown
	}
	a.unseenCode = a.unseenCode || a.isPartial()
}

// endsWithDirective reports whether a template has a directive anywhere after a span.
func endsWithDirective(span source.Span) bool {
	return isRendered(span) && hasDirective(span.File.Span(span.End, source.Pos(len(span.File.Text))))
}

func isRendered(span source.Span) bool { return span.File != nil && span.Original().File != span.File }

// hasDirective reports whether rendered text differs from its template by more than white space.
func hasDirective(span source.Span) bool {
	if span.HasStandIn() {
		return true
	}
	// The bytes on either side bring in a directive that rendered to nothing at an end.
	wider := span.File.Span(max(span.Start-1, 0), min(span.End+1, source.Pos(len(span.File.Text))))
	return !wider.Editable() && !sameWords(wider.Original().Text(), wider.Text())
}

// sameWords stops at the first difference, as the texts may be most of a file.
func sameWords(a, b string) bool {
	for word := range strings.FieldsSeq(a) {
		rest, ok := strings.CutPrefix(strings.TrimLeftFunc(b, unicode.IsSpace), word)
		if next, size := utf8.DecodeRuneInString(rest); !ok || size > 0 && !unicode.IsSpace(next) {
			return false
		}
		b = rest
	}
	return strings.TrimSpace(b) == ""
}

// AfterGap reports whether code that is not in the program may come just before the step.
func (a *Analysis) AfterGap(s *flow.Step) bool { return a.record(s).afterGap }

// SeesAll reports whether all the VCL that the service's files call for is in the program.
func (a *Analysis) SeesAll() bool { return !a.unseenCode }

// isPlaceholder reports whether the real text of a literal is not known.
func (ev *evaluator) isPlaceholder(lit check.Expr) bool {
	span := lit.Span()
	if isRendered(span) && hasDirective(span) {
		return true
	}
	// Only these bytes open a placeholder, and asking is not cheap.
	return strings.ContainsAny(span.Text(), "${<#@_%") && ev.service.HasPlaceholder(span)
}

// allowForSnippets returns the values after a macro. A snippet there may set
// any local, and a request header to which the files never give a value.
func (a *Analysis) allowForSnippets(e env) env {
	if a.program.Service.Described {
		return e
	}
	e.locals = nil
	return a.forget(e, func(s *slot) bool {
		return s.isOf(builtin.Req) && !s.assigned && s.header != "cookie" && s.header != "authorization"
	})
}
