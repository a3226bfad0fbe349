package rules

import (
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var nullInHeader = &Rule{
	Name:     "null-in-header",
	Severity: diag.Note,
	Summary:  `a header that is not set is joined into another, as "(null)"`,
	Doc: `Joined into a header, a header that is not set adds the text "(null)" rather than
nothing. Leave it out where it is known to be missing, or give it a default:

    set req.http.Key = if(req.http.Region, req.http.Region, "") "/" req.url.path;`,
	run: func(p *pass) {
		for s := range p.Steps() {
			if s.Write == nil || s.Fastly {
				continue
			}
			joined, joins := s.Write.Value.(*check.Concat)
			if _, toHeader := s.Write.Expr.(*check.Header); !joins || !toHeader || s.Write.Field() != "" {
				continue
			}
			for _, part := range joined.Parts {
				if _, ok := part.(*check.Header); !ok {
					continue
				}
				if cause := unsetBy(s.ReadOf(part)); cause != nil {
					p.reportf(part.Span(), `%s is not set here, so "(null)" is written in its place`, part.Span().Text()).
						related(cause.Span, "it is missing from here on").
						helpf("leave it out, or set it first")
				}
			}
		}
	},
}

// unsetBy returns the step that shows a header to be missing where it is read, or nil.
func unsetBy(read *flow.Access) *flow.Step {
	for e := range read.Before() {
		if e.LeavesUnset(read.Place) || lacksField(e, read) {
			return e.Step
		} else if e.LeavesSet(read.Place) {
			break
		}
	}
	return nil
}

// lacksField reports whether the edge unsets the subfield that is read, or finds it missing.
func lacksField(e flow.Edge, read *flow.Access) bool {
	same := func(other *flow.Access) bool {
		return other != nil && other.Place == read.Place && strings.EqualFold(other.Field(), read.Field())
	}
	asked := e.Read(read.Place)
	return same(e.Write) && e.Write.Value == nil || same(asked) && asked.IsTest() && !e.Holds
}
