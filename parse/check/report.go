package check

import (
	"fmt"
	"iter"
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

// maySuggest keeps a service of nothing but unknown names from taking quadratic time.
func (rp *reporter) maySuggest() bool { return rp.compared < 2<<20 }

func (rp *reporter) nearest(name string, known iter.Seq[string]) string {
	const longestName = 200
	if !rp.maySuggest() || len(name) > longestName {
		return ""
	}
	return diag.Nearest(name, func(yield func(string) bool) {
		known(func(other string) bool {
			rp.compared += len(other)
			return yield(other)
		})
	})
}

// misspelled returns the name that an unknown one most likely misspells. It is
// more wary than nearest, for names that may well exist outside the files:
// short ones are all near each other, and so are F_app_1 and F_app_2.
func (rp *reporter) misspelled(name string, known iter.Seq[string]) string {
	near := rp.nearest(name, known)
	if len(name) < 4 || withoutDigits(near) == withoutDigits(name) {
		return ""
	}
	return near
}

func withoutDigits(s string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return -1
		}
		return r
	}, s)
}

// list joins words as prose does: "a, b or c".
func list(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

func listStates(scope builtin.Scope, conjunction string) string {
	return list(strings.Split(scope.String(), ", "), conjunction)
}

// a puts the article before a type's name.
func a(t builtin.Type) string {
	switch t {
	case builtin.Integer, builtin.RTime, builtin.IP, builtin.ACL:
		return "an " + t.String()
	}
	return "a " + t.String()
}

// describe names an operand's type, and says if it is a literal.
func describe(x Expr) string {
	if isLiteral(x) && x.Type() <= builtin.RTime {
		return a(x.Type()) + " literal"
	}
	return a(x.Type())
}
