package rules

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/pattern"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var impossibleValue = &Rule{
	Name:     "impossible-value",
	Severity: diag.Warning,
	Summary:  "a variable is tested for a value that Fastly never gives it",
	Doc: `Many variables have a fixed form, or take their values from a list. A comparison, an
alternative of a pattern or a table's key that does not fit can never match:

| variable | holds |
| --- | --- |
| req.url, req.url.path | a "/" first, with no scheme, host or fragment; the path has no query |
| req.url.ext, req.url.qs, req.url.basename | no leading ".", no leading "?", no "/" |
| req.http.Host | lower case, with no scheme or path |
| req.http.Origin | a scheme and a host, with no "/" after it |
| req.method | upper case; a PURGE arrives as FASTLYPURGE |
| client.geo.country_code, country_code3, continent_code | ISO 3166 codes in upper case: "GB", not "UK" |
| client.geo.city, country_name, conn_speed, conn_type, proxy_type, proxy_description | lower case |
| server.pop, server.datacenter, fastly_info.state | upper case |
| req.protocol, tls.client.protocol | "http" or "https"; "TLSv1.2" and the like |

    if (req.url.ext == "css" && client.geo.country_code ~ "^(GB|IE)$") {
      set req.backend = F_london;
    }

A wrong spelling beside the right one, such as "UK" with "GB", is not reported.`,
	run: func(all *pass) {
		p := formChecker{all, map[*flow.Lvalue]bool{}}
		for use := range p.textUses() {
			// A search for part of a URL may be a defence against odd requests.
			if form := p.formOf(use.Step, use.subject); form.rulesOut != nil && (use.AtStart || use.AtEnd) &&
				patternSign(use.lit.Value, form.name, true) == "" {
				p.reportMisfit(use.Step, use.lit, form, use.Text,
					form.rulesOut(sought{use.Run, use.taker == "std.strcasecmp"}))
			}
		}
		for use := range p.patternUses() {
			subject, _ := use.Expr.(*check.FuncCall)
			if use.match != nil {
				p.checkPatternFits(use, p.formOf(use.Step, use.match.X))
			} else if substitutes(use.Expr) && isURL(use.subject) && strings.HasPrefix(use.Text, "^") {
				p.checkPatternFits(use, p.formOf(use.Step, subject.Args[0]))
			}
		}
		p.checkTableKeys()
	},
}

// A formChecker holds literals against the forms of their subjects.
type formChecker struct {
	*pass
	// keepsForm says, of each lvalue that was asked about, whether all its writes fit.
	keepsForm map[*flow.Lvalue]bool
}

// formOf returns the form of the variable that an expression is, or is a copy of.
// A variable that the service rewrites may hold anything, but a URL stays a URL.
func (p formChecker) formOf(s *flow.Step, expr check.Expr) form {
	read := s.ReadOf(expr)
	if read == nil {
		return form{}
	}
	read = read.Source()
	if writes := read.Lvalue.Writes; len(writes) == 1 && read.Lvalue.Under("req.http.") && read.Field() == "" &&
		writes[0].Replaces() {
		if copied := writes[0].ReadOf(writes[0].Value); copied != nil && copied.Lvalue.Under("client.geo.") {
			read = copied
		}
	}
	name := nameOf(read)
	f := form{name: name}
	if f.rulesOut, f.listed = formFor(name); f.rulesOut == nil || isURL(name) || strings.HasPrefix(name, "req.url.") {
		return f
	}
	misfits := func(w *flow.Access) bool {
		text, fixed := literal(w.Value)
		if !fixed {
			return w.Value != nil // an unset leaves no wrong form
		}
		return text != "" && f.rulesOut(sought{Run: pattern.Run{Text: text, AtStart: true, AtEnd: true}}).why != ""
	}
	if _, known := p.keepsForm[read.Lvalue]; !known {
		p.keepsForm[read.Lvalue] = !exists(userAccesses(slices.Concat(read.Lvalue.Writes, p.Lvalue(name).Writes),
			builtin.Everywhere), misfits)
	}
	if !p.keepsForm[read.Lvalue] {
		return form{}
	}
	return f
}

// checkPatternFits reports an alternative of the whole pattern that cannot match. For
// a variable with listed values, it reports any one reading.
func (p formChecker) checkPatternFits(use patternUse, f form) {
	if f.rulesOut == nil || spacedAlternative(use).what != "" || delimiters(use).what != "" {
		return
	}
	for alternative := range use.Alternatives(0) {
		var found misfit
		text, fits := "", false
		complete := use.Readings(alternative, func(reading []pattern.Piece) {
			for run := range pattern.Runs(reading) {
				if m := f.rulesOut(sought{run, use.Folds}); m.why != "" {
					if found.why == "" && !f.isBeside(use.Step, m.right) {
						found, text = m, run.Text
					}
					return
				}
			}
			fits = true
		})
		// Among other alternatives, a search for odd characters is a defence.
		defends := alternative.Text != use.Text && !f.listed && !strings.ContainsFunc(text, unicode.IsLetter)
		noneFits := complete && !fits
		if found.why != "" && !defends && (f.listed || noneFits) {
			p.reportMisfit(use.Step, use.lit, f, text, found)
			return
		}
	}
}

func (p formChecker) reportMisfit(s *flow.Step, lit check.Expr, f form, text string, m misfit) {
	if m.why != "" && !f.isBeside(s, m.right) {
		p.reportf(lit.Span(), "%q never matches %s, which %s", text, f.name, m.why).helpf("%s", m.help())
	}
}

// isBeside reports whether the step's condition names a value too.
func (f form) isBeside(s *flow.Step, value string) bool {
	steps := []*flow.Step{s}
	if s.Condition != nil {
		steps = s.Condition.Tests
	}
	return value != "" && slices.ContainsFunc(steps[:min(len(steps), maxNeighbours)], func(test *flow.Step) bool {
		for expr := range inside[check.Expr](test) {
			text, _ := literal(expr)
			if _, isPattern := expr.(*check.RegexLit); text == value ||
				isPattern && f.listed && slices.Contains(wordsOf(text), value) {
				return true
			}
		}
		return false
	})
}

// maxNeighbours bounds the search of a long condition or switch.
const maxNeighbours = 300

func wordsOf(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !isWordRune(r) })
}

// checkTableKeys reports the first key that no lookup can find, in a table that is looked up by one variable only.
func (p formChecker) checkTableKeys() {
	forms, lookups := map[*check.Table]form{}, map[*check.Table]int{}
	for s, call := range p.funcCalls() {
		if len(call.Args) < 2 {
			continue
		}
		if ref, ok := call.Args[0].(*check.TableRef); ok {
			f := p.formOf(s, call.Args[1])
			if lookups[ref.Table] > 0 && forms[ref.Table].name != f.name {
				f = form{}
			}
			forms[ref.Table] = f
			lookups[ref.Table]++
		}
	}
	for _, table := range p.program.Tables {
		f := forms[table]
		if f.rulesOut == nil || lookups[table] < len(table.Uses) {
			continue
		}
		keys := map[string]bool{}
		for _, entry := range table.Entries {
			keys[entry.Key] = true
		}
		for _, entry := range table.Entries {
			if entry.Key == "" {
				continue
			}
			m := f.rulesOut(sought{Run: pattern.Run{Text: entry.Key, AtStart: true, AtEnd: true}})
			if m.why != "" && !keys[m.right] && m.right != "" && entry.Key != "default" &&
				!p.program.Service.HasPlaceholder(table.Span) {
				p.reportf(cmp.Or(entry.Value.Span(), table.NameSpan), "the key %q never matches %s, which %s",
					entry.Key, f.name, m.why).helpf("%s", m.help())
				break
			}
		}
	}
}
