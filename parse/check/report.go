package check

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A reporter collects diagnostics, and finds the near names that they suggest.
type reporter struct {
	diags diag.List
	// compared counts the bytes of the names that were searched for a near one.
	compared int
}

// A report lets its caller add to the latest diagnostic.
type report struct{ on *diag.Diagnostic }

// errorf adds an error. The report that it returns is good until the next one.
func (rp *reporter) errorf(rule string, at source.Span, format string, args ...any) report {
	rp.diags = append(rp.diags, diag.Diagnostic{
		Severity: diag.Error, Rule: rule, Span: at, Message: fmt.Sprintf(format, args...),
	})
	return report{&rp.diags[len(rp.diags)-1]}
}

func (r report) severity(s diag.Severity) report { r.on.Severity = s; return r }
func (r report) label(text string) report        { r.on.Label = text; return r }
func (r report) note(text string) report         { r.on.Note = text; return r }
func (r report) help(text string) report         { r.on.Help = text; return r }

func (r report) related(at source.Span, message string) report {
	if at.File != nil {
		r.on.Related = append(r.on.Related, diag.Related{Span: at, Message: message})
	}
	return r
}

// suggest makes a near name the help, if there is one.
func (r report) suggest(near string) report {
	if near != "" {
		r.on.Help = "did you mean " + near + "?"
	}
	return r
}

// bad returns what stands in for the reported code.
func (r report) bad() *Bad { return &Bad{node{r.on.Span}} }

func (rp *reporter) duplicate(what string, at, first source.Span) {
	r := rp.errorf(ruleDuplicate, at, "%s is declared twice", what)
	if at == first {
		r.note("this file is included more than once")
	} else {
		r.related(first, "first declared here")
	}
}

// joinWords joins words as prose does: "a, b or c".
func joinWords(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

// listStates gives a phrase such as "vcl_hit or vcl_miss".
func listStates(scope builtin.Scope, conjunction string) string {
	return joinWords(strings.Split(scope.String(), ", "), conjunction)
}

// withArticle puts the article before a type's name.
func withArticle(t builtin.Type) string {
	switch t {
	case builtin.Integer, builtin.RTime, builtin.IP, builtin.ACL:
		return "an " + t.String()
	}
	return "a " + t.String()
}

// describe names an operand's type, and says if it is a literal.
func describe(x Expr) string {
	if isLiteral(x) && x.Type() <= builtin.RTime {
		return withArticle(x.Type()) + " literal"
	}
	return withArticle(x.Type())
}
