package rules

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/pattern"
	"github.com/vcl/vcl/parse/check"
)

// subjectName says what an expression holds, as the lower-case name of a
// variable or a header, with "bereq" written as "req". It looks through changes
// of case, and through locals and headers that are copies. Else it is "".
func subjectName(s *flow.Step, expr check.Expr) string {
	expr = flow.Unconverted(expr)
	if call, ok := expr.(*check.FuncCall); ok && changesCase(call) {
		return subjectName(s, call.Args[0])
	}
	read := s.ReadOf(expr)
	if read == nil {
		return ""
	}
	read = read.Source()
	if write := read.Lvalue.OnlyWrite(); write != nil {
		if call, ok := write.Value.(*check.FuncCall); ok && changesCase(call) && write.ReadOf(call.Args[0]) != nil {
			read = write.ReadOf(call.Args[0])
		}
	}
	return nameOf(read)
}

// nameOf returns the name of what a read takes as it is, or "" for a subfield or a local.
func nameOf(read *flow.Access) string {
	name := cmp.Or(flow.VariableName(read.Expr), read.Lvalue.Name)
	if read.Field() != "" {
		return ""
	} else if strings.HasPrefix(name, "bereq.") {
		return name[len("be"):]
	}
	return name
}

func changesCase(call *check.FuncCall) bool {
	return (call.Func.Name == "std.tolower" || call.Func.Name == "std.toupper") && len(call.Args) == 1
}

// isURL reports whether a subject holds a URL, or a path.
func isURL(subject string) bool {
	return subject == "req.url" || subject == "req.url.path" || subject == "req.url.basename" ||
		subject == "req.url.dirname"
}

// isHost reports whether a subject holds the name of one of the service's domains.
func isHost(subject string) bool {
	return subject == "req.http.host" || subject == "req.http.fastly-orig-host" || subject == "tls.client.servername"
}

// isForeignSite reports whether a subject names a site that anyone may own.
func isForeignSite(subject string) bool {
	return subject == "req.http.origin" || subject == "req.http.referer"
}

// A patternUse is a literal pattern, and what it is tried on.
type patternUse struct {
	*pattern.Spelling
	flow.Operation
	lit *check.RegexLit
	// subject is as [subjectName] gives it.
	subject string
	// match is nil for a pattern that a function takes.
	match *check.Match
}

// patternUses yields the user's patterns that can be taken apart. Each lasts until the next.
func (p *pass) patternUses() iter.Seq[patternUse] {
	return func(yield func(patternUse) bool) {
		use := patternUse{Spelling: &p.spelling}
		for _, use.Operation = range p.Operations {
			var subject, against check.Expr
			switch n := use.Expr.(type) {
			case *check.Match:
				subject, against, use.match = n.X, n.Against, n
			case *check.FuncCall:
				if len(n.Args) > 1 {
					subject, against, use.match = n.Args[0], n.Args[1], nil
				}
			}
			if use.lit, _ = against.(*check.RegexLit); use.lit == nil || !use.Scan(use.lit.Pattern.String()) {
				continue
			}
			if use.subject = subjectName(use.Step, subject); use.match == nil && !substitutes(use.Expr) {
				use.subject = "" // a filter tries it on names
			}
			if !yield(use) {
				return
			}
		}
	}
}

// eachReading visits the readings of the whole pattern.
func (u patternUse) eachReading(visit func([]pattern.Piece)) {
	for alternative := range u.Alternatives(0) {
		u.Readings(alternative, visit)
	}
}

// substitutes is true of a call of regsub or regsuball.
func substitutes(expr check.Expr) bool {
	call, ok := expr.(*check.FuncCall)
	return ok && (call.Func.Name == "regsub" || call.Func.Name == "regsuball") && len(call.Args) == 3
}

// A textUse is a literal that is looked for, byte for byte, in a subject.
type textUse struct {
	flow.Operation
	// Run is the literal's value, and where in the subject it must stand.
	pattern.Run
	lit     *check.StringLit
	subject check.Expr
	// taker is the operator or function that takes the literal.
	taker string
}

// textUses yields the user's comparisons with literals, and the searches for them.
func (p *pass) textUses() iter.Seq[textUse] {
	return func(yield func(textUse) bool) {
		for _, operation := range p.Operations {
			use := textUse{Operation: operation}
			var text check.Expr
			switch n := operation.Expr.(type) {
			case *check.Compare:
				use.subject, text, use.taker, use.AtStart, use.AtEnd = n.X, n.Y, n.Op.String(), true, true
			case *check.FuncCall:
				switch use.taker = n.Func.Name; use.taker {
				case "std.prefixof", "std.replace_prefix":
					use.AtStart = true
				case "std.suffixof", "std.replace_suffix":
					use.AtEnd = true
				case "std.strcasecmp":
					use.AtStart, use.AtEnd = true, true
				case "std.strstr", "std.replace", "std.replaceall":
				default:
					continue
				}
				if len(n.Args) > 1 {
					use.subject, text = n.Args[0], n.Args[1]
				}
			}
			if use.lit, _ = text.(*check.StringLit); use.lit == nil || use.lit.Value == "" {
				continue
			}
			if use.Text = use.lit.Value; !yield(use) {
				return
			}
		}
	}
}

// funcCalls yields the user's calls of functions.
func (p *pass) funcCalls() iter.Seq2[*flow.Step, *check.FuncCall] {
	return func(yield func(*flow.Step, *check.FuncCall) bool) {
		for _, operation := range p.Operations {
			if call, ok := operation.Expr.(*check.FuncCall); ok && !yield(operation.Step, call) {
				return
			}
		}
	}
}

// textArgument returns an argument that is a literal string, or nil.
func textArgument(call *check.FuncCall, index int) *check.StringLit {
	if index >= len(call.Args) {
		return nil
	}
	lit, _ := call.Args[index].(*check.StringLit)
	return lit
}

// partsOf returns what a value is joined from, which may be only itself.
func partsOf(value check.Expr) []check.Expr {
	if joined, ok := value.(*check.Concat); ok {
		return joined.Parts
	}
	return []check.Expr{value}
}

func containsAny(text string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}
