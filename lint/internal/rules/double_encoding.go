package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/pattern"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var doubleEncoding = &Rule{
	Name:     "double-encoding",
	Severity: diag.Warning,
	Summary:  "a value that is already percent-encoded is encoded again",
	Doc: `querystring.set and querystring.add encode the value that they are given, as urlencode
does. Nothing decodes a URL for you: what querystring.get, a subfield or a pattern
takes out of a query is still encoded. Encoded again, "a%20b" reaches the origin as
"a%2520b". Decode it first:

    set req.url = querystring.set(req.url, "q", urldecode(querystring.get(req.url, "search")));

A whole URL or path as a value is not reported, nor a group that cannot hold a "%".`,
	run: func(p *pass) {
		for s, call := range p.funcCalls() {
			var value check.Expr
			switch name := call.Func.Name; {
			case (name == "querystring.set" || name == "querystring.add") && len(call.Args) == 3:
				value = call.Args[2]
			case name == "urlencode" && len(call.Args) == 1:
				value = call.Args[0]
			default:
				continue
			}
			for _, part := range partsOf(value) {
				if origin := encodedBy(s, part, maxCopies); origin != nil {
					f := p.reportf(part.Span(), "this is percent-encoded already, and %s encodes it again",
						call.Func.Name).
						helpf("give it the decoded value: urldecode(...)")
					if origin != part {
						f.related(origin.Span(), "the encoded value comes from here")
					}
					if encoder, ok := origin.(*check.FuncCall); ok && encoder.Func.Name == "urlencode" {
						f.helpf("leave out urlencode")
						if call.Func.Name == "urlencode" {
							f.harmless() // a URL within a URL, or a signature, needs both
						}
					}
				}
			}
		}
	},
}

// maxCopies is through how many locals and headers a value is traced.
const maxCopies = 4

// encodedBy returns the expression that gives a value its percent escapes, or nil.
func encodedBy(s *flow.Step, value check.Expr, copies int) check.Expr {
	if call, ok := value.(*check.FuncCall); ok {
		switch call.Func.Name {
		case "urlencode", "querystring.get":
			return call
		case "subfield":
			if subjectName(s, call.Args[0]) == "req.url.qs" {
				return call
			}
		case "std.tolower", "std.toupper":
			return encodedBy(s, call.Args[0], copies)
		}
		return nil
	}
	read := s.ReadOf(value)
	switch {
	case read == nil || copies == 0:
		return nil
	case read.Lvalue.Name == flow.Captures:
		return capturedFromQuery(read)
	case len(read.Lvalue.Writes) != 1 || read.Field() != "":
		return nil
	case read.Lvalue.Name != "" && !read.Lvalue.Under("req.http."): // neither a local nor a header
		return nil
	}
	write := read.Lvalue.Writes[0]
	if write.Value == nil || !write.Replaces() || isValidated(read) {
		return nil
	}
	return encodedBy(write.Step, write.Value, copies-1)
}

// isValidated reports whether some test looks at what a local or a header holds.
func isValidated(read *flow.Access) bool {
	return slices.ContainsFunc(read.Lvalue.Reads, func(other *flow.Access) bool {
		_, matches := other.Node.(*check.Match)
		asksTable := other.Kind == flow.Test && !other.IsTest() && calls(other.Step, "table.")
		return matches || asksTable
	})
}

// capturedFromQuery returns the match by which a group holds a raw value of the query, or nil.
func capturedFromQuery(read *flow.Access) check.Expr {
	s := read.CapturedBy()
	if s == nil {
		return nil
	}
	match, ok := s.Node.(*check.Match)
	if !ok {
		return nil
	}
	var spelled pattern.Spelling
	subject := subjectName(s, match.X)
	holdsQuery := subject == "req.url" || subject == "req.url.qs"
	if text, ok := literal(match.Against); !ok || !holdsQuery || !spelled.Scan(text) {
		return nil
	}
	group := 0
	for i, piece := range spelled.Pieces {
		if piece.Kind != pattern.Open || piece.Text != "(" {
			continue
		}
		if group++; group != read.Expr.(*check.Variable).Group || !spelled.Pieces[i-1].Is('=') {
			continue
		}
		for alternative := range spelled.Alternatives(i) {
			if slices.ContainsFunc(alternative.Pieces, takesPercent) {
				return match
			}
		}
	}
	return nil
}

func takesPercent(piece pattern.Piece) bool {
	negated := strings.HasPrefix(piece.Text, "[^")
	return piece.Kind == pattern.Dot || piece.Text == `\S` ||
		piece.Kind == pattern.Class && negated != strings.Contains(piece.Text, "%")
}
