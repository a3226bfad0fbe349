package rules

import (
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var nullInHeader = &Rule{
	Name:     "null-in-header",
	Severity: diag.Note,
	Summary:  `a header that is not set is joined into another, as "(null)"`,
	Doc: `Joined into a header, a header that is not set adds the text "(null)" rather than
nothing. Leave it out where it is known to be missing, or give it a default:

    set req.http.Key = if(req.http.Region, req.http.Region, "") "/" req.url.path;

A header that vcl_recv sets on some paths only is reported too, where it is joined
with no test of whether it is there.`,
	run: func(p *pass) {
		optional := map[*flow.Lvalue]*flow.Paths{}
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
				read := s.ReadOf(part)
				if cause := unsetBy(read); cause != nil {
					p.reportf(part.Span(), `%s is not set here, so "(null)" is written in its place`,
						part.Span().Text()).
						related(cause.Span, "it is missing from here on").
						helpf("leave it out, or set it first")
				} else if write := setElsewhere(p, read, optional); write != nil {
					p.reportf(part.Span(),
						`%s is set on some paths only, and on the others "(null)" is written in its place`,
						part.Span().Text()).
						related(write.Span, "it is set here").
						helpf(`write if(%s, %[1]s, ""), or give it a value on every path`, part.Span().Text())
				}
			}
		}
	},
}

// setElsewhere returns a write by which vcl_recv makes a header of its own, if a
// read can run both after it and without it. Walked keeps each header's paths.
func setElsewhere(p *pass, read *flow.Access, walked map[*flow.Lvalue]*flow.Paths) *flow.Access {
	header := read.Lvalue
	if read.Field() != "" || !header.Under("req.http.") || header.Under("req.http.fastly-") || isAlwaysSent(header) ||
		p.Opaque.Has(builtin.Recv) {
		return nil
	}
	var write *flow.Access
	for _, w := range header.Writes {
		if w.Fastly || w.Scope() != builtin.Recv.Scope() || w.Read(header) != nil ||
			w.When(builtin.Recv) != flow.OnDeliveryNode {
			return nil // a client, an edge or an earlier try may have supplied it
		} else if w.Value != nil {
			write = w
		}
	}
	if write == nil || read.Scope() != builtin.Recv.Scope() || p.program.Service.Fragment {
		return nil
	}
	const missing, set = 0, 1
	if walked[header] == nil {
		walked[header] = p.Follow(builtin.Recv, flow.Arrival, func(e flow.Edge, m flow.Mark) flow.Mark {
			switch {
			case e.LeavesSet(header), e.Kind == flow.Test && e.Read(header) != nil:
				return set
			case e.LeavesUnset(header):
				return missing
			}
			return m
		})
	}
	if marks := walked[header].At(read.Step); !marks.Has(missing) || !marks.Has(set) {
		return nil
	}
	// A condition that asks what the write's own asked may follow it.
	if branch := write.Branch(); branch != nil && tested(p.Enclosing(read.Step), func(lvalue *flow.Lvalue) bool {
		return branch.Read(lvalue) != nil
	}) {
		return nil
	}
	return write
}

// isAlwaysSent reports whether nearly every request has the header.
func isAlwaysSent(header *flow.Lvalue) bool {
	return named("req.http.host", "req.http.user-agent", "req.http.accept", "req.http.x-forwarded-for",
		"req.http.x-forwarded-host")(header)
}

// unsetBy returns the step that shows a header to be missing where it is read, or nil.
func unsetBy(read *flow.Access) *flow.Step {
	for e := range read.Before() {
		if e.LeavesUnset(read.Lvalue) || lacksField(e, read) {
			return e.Step
		} else if e.LeavesSet(read.Lvalue) {
			break
		}
	}
	return nil
}

// lacksField reports whether the edge unsets the subfield that is read, or finds it missing.
func lacksField(e flow.Edge, read *flow.Access) bool {
	same := func(other *flow.Access) bool {
		return other != nil && other.Lvalue == read.Lvalue && strings.EqualFold(other.Field(), read.Field())
	}
	asked := e.Read(read.Lvalue)
	unsets, findsMissing := same(e.Write) && e.Write.Value == nil, same(asked) && asked.IsTest() && !e.Holds
	return unsets || findsMissing
}
