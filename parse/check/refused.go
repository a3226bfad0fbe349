package check

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// RuleRefused names what Fastly's compiler refuses, but has a plain meaning and
// so can run here. The checker reports it as a warning, which lint makes an error.
const RuleRefused = "refused"

// refuse reports something under [RuleRefused].
func refuse(rp *reporter, at source.Span, format string, args ...any) report {
	return rp.errorf(RuleRefused, at, "Fastly refuses %s", fmt.Sprintf(format, args...)).severity(diag.Warning)
}

// checkRetired reports the variables of the geolocation data that Fastly gave up.
func checkRetired(rp *reporter, def *builtin.Variable, at source.Span) {
	if !strings.HasPrefix(def.Name, "geoip.") {
		return
	}
	r := refuse(rp, at, "%s, which it retired in May 2022", def.Name).
		note("a service that uses any geoip variable cannot be activated")
	switch field, _, _ := strings.Cut(strings.TrimPrefix(def.Name, "geoip."), "."); field {
	case "use_x_forwarded_for":
		r.help("set client.geo.ip_override to the address that should be located")
	case "city", "country_name", "region":
		r.help("write " + def.Successor + ", and check what it is compared with: its values are spelt differently")
	default:
		r.help("write " + def.Successor)
	}
}

func checkPipe(rp *reporter, p *Program, name source.Span) {
	if !p.Generated {
		refuse(rp, name, "vcl_pipe in custom VCL").note("it has no pipe state, so this never runs").help("delete it")
	}
}

func checkShareKey(rp *reporter, key *StringLit) {
	if strings.ContainsFunc(key.Value, isNotAlphanumeric) && !looksLikePlaceholder(key.Value) {
		refuse(rp, key.span, "a .share_key with anything but ASCII letters and digits").
			help("drop the other characters, or use the service's ID")
	}
}

// checkHeaderNames looks at the names that a function filters by.
func checkHeaderNames(rp *reporter, call *FuncCall) {
	const punctuation = "!#$%&'*+-.^_`|~" // that RFC 9110 allows in a token
	isForbidden := func(r rune) bool { return isNotAlphanumeric(r) && !strings.ContainsRune(punctuation, r) }
	for _, arg := range call.Args {
		name, ok := arg.(*StringLit)
		if !ok || looksLikePlaceholder(name.Value) {
			continue
		}
		if name.Value == "" || strings.ContainsFunc(name.Value, isForbidden) {
			refuse(rp, name.span, "%q in %s, since it is not the name of a header", name.Value, call.Func.Name).
				help(`give each name alone and without a colon, as in "Cookie", "Accept"`)
		}
	}
}

// checkJoined looks at a part of a concatenation. Before is the part to its left
// if a plus sign stands between them, and otherwise nil.
func checkJoined(rp *reporter, before, part Expr) {
	isCall := is[*FuncCall](part) || is[*SubCall](part)
	addsToTime := before != nil && before.Type() == builtin.Time
	switch {
	case isCall && part.Type() == builtin.Backend:
		refuse(rp, part.Span(), "to join a call that returns a BACKEND to a string").
			help("set a BACKEND local to it, and join that")
	case addsToTime && part.Type() == builtin.RTime && !isLiteral(part):
		refuse(rp, part.Span(), "to add an RTIME to a TIME in place, unless it is a literal").
			note("here the two are joined as strings").
			help("write time.add(" + oneLine(before.Span()) + ", " + oneLine(part.Span()) + ")")
	}
}

func isNotAlphanumeric(r rune) bool { return !onlyWordBytes(string(r), "") }

// looksLikePlaceholder reports whether some tool, or the reader of an example,
// is likely to replace text before Fastly sees it. It is far readier to say so
// than the project's search for templates, since all it can do is spare a report.
func looksLikePlaceholder(text string) bool {
	isUpperSnake := strings.ToUpper(text) == text && strings.Contains(text, "_") // such as SERVICE_ID
	return isUpperSnake || strings.ContainsAny(text, "$%#@{}<>[]") || strings.Contains(text, "__")
}
