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

func (c *checker) refuse(at source.Span, format string, args ...any) report {
	return c.errorf(RuleRefused, at, "Fastly refuses %s", fmt.Sprintf(format, args...)).severity(diag.Warning)
}

// checkRetired reports the variables of the geolocation data that Fastly gave up.
func (c *checker) checkRetired(def *builtin.Variable, at source.Span) {
	if !strings.HasPrefix(def.Name, "geoip.") {
		return
	}
	r := c.refuse(at, "%s, which it retired in May 2022", def.Name).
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

func (c *checker) checkPipe(name source.Span) {
	if !c.program.Generated {
		c.refuse(name, "vcl_pipe in custom VCL").note("it has no pipe state, so this never runs").help("delete it")
	}
}

func (c *checker) checkShareKey(key *StringLit) {
	if strings.ContainsFunc(key.Value, isNotAlphanumeric) && !looksLikePlaceholder(key.Value) {
		c.refuse(key.span, "a .share_key with anything but ASCII letters and digits").
			help("drop the other characters, or use the service's ID")
	}
}

// checkHeaderNames looks at the names that a function filters by.
func (c *checker) checkHeaderNames(call *FuncCall) {
	const punctuation = "!#$%&'*+-.^_`|~" // that RFC 9110 allows in a token
	isForeign := func(r rune) bool { return isNotAlphanumeric(r) && !strings.ContainsRune(punctuation, r) }
	for _, arg := range call.Args {
		name, ok := arg.(*StringLit)
		if ok && (name.Value == "" || strings.ContainsFunc(name.Value, isForeign)) &&
			!looksLikePlaceholder(name.Value) {
			c.refuse(name.span, "%q in %s, since it is not the name of a header", name.Value, call.Func.Name).
				help(`give each name alone and without a colon, as in "Cookie", "Accept"`)
		}
	}
}

// checkJoined looks at a part of a concatenation. Before is the part to its left
// if a plus sign stands between them, and otherwise nil.
func (c *checker) checkJoined(before, part Expr) {
	switch {
	case part.Type() == builtin.Backend && (is[*FuncCall](part) || is[*SubCall](part)):
		c.refuse(part.Span(), "to join a call that returns a BACKEND to a string").
			help("set a BACKEND local to it, and join that")
	case before != nil && before.Type() == builtin.Time && part.Type() == builtin.RTime && !isLiteral(part):
		c.refuse(part.Span(), "to add an RTIME to a TIME in place, unless it is a literal").
			note("here the two are joined as strings").
			help("write time.add(" + oneLine(before.Span()) + ", " + oneLine(part.Span()) + ")")
	}
}

func isNotAlphanumeric(r rune) bool {
	return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9')
}

// looksLikePlaceholder reports whether some tool, or the reader of an example,
// is likely to replace text before Fastly sees it. It is far readier to say so
// than the project's search for templates, since all it can do is spare a report.
func looksLikePlaceholder(text string) bool {
	shouts := strings.ToUpper(text) == text && strings.Contains(text, "_") // such as SERVICE_ID
	return shouts || strings.ContainsAny(text, "$%#@{}<>[]") || strings.Contains(text, "__")
}
