package rules

import (
	"strings"
	"unicode"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var patternAsText = &Rule{
	Name:     "pattern-as-text",
	Severity: diag.Warning,
	Summary:  "a pattern or a wildcard is given to something that takes plain text",
	Doc: `"==", "!=", a plain case, std.prefixof, std.replace and their like compare bytes. To
them "^", "\." and "*" are ordinary characters, so a pattern never matches. Use "~"
or regsub:

    if (req.http.Host ~ "\.example\.com$") {
      set req.backend = F_sites;
    }

querystring.filter takes names, querystring.globfilter wildcards, and
querystring.regfilter a pattern. Each is reported when it gets the wrong kind.`,
	run: func(p *pass) {
		for use := range p.textUses() {
			subject := subjectName(use.Step, use.subject)
			if sign := patternSign(use.lit.Value, subject, use.AtStart || use.AtEnd); sign != "" {
				advice := `match with "~"`
				if strings.HasPrefix(use.taker, "std.replace") {
					advice = "use regsub or regsuball"
				}
				p.reportf(use.lit.Span(), `%s takes this as plain text, in which "%s" has no special meaning`,
					use.taker, sign).
					helpf("%s, which takes a regular expression", advice)
			}
		}
		for _, call := range p.funcCalls() {
			if names := textArgument(call, 1); names != nil && strings.HasPrefix(call.Func.Name, "querystring.") {
				checkParameterNames(p, call.Func.Name, names)
			}
		}
	},
}

// patternSign returns the part of a text that shows it to be meant as a pattern,
// or "". A search for some part of a value may be after an attack's odd characters.
func patternSign(text, subject string, anchored bool) string {
	if !strings.ContainsFunc(text, unicode.IsLetter) {
		return ""
	}
	for _, sign := range [...]string{"(?i)", ".*", ".+", `\d+`, `\w+`, "[0-9]", "[a-z", "[^"} {
		if strings.Contains(text, sign) {
			return sign
		}
	}
	isName := isURL(subject) || isHost(subject) || isForeignSite(subject) ||
		subject == "req.url.ext" || subject == "req.method" || subject == "req.request" ||
		strings.HasSuffix(subject, "country_code")
	switch {
	case strings.HasPrefix(text, "^"):
		return "^"
	case !anchored:
		return ""
	case strings.Contains(text, `\.`):
		return `\.`
	case strings.Contains(text, "|") && (isName || strings.Contains(text, "(")):
		return "|"
	case strings.HasSuffix(text, "$") && isName:
		return "$"
	case strings.Contains(text, "*") && isName:
		return "*"
	}
	return ""
}

func checkParameterNames(p *pass, function string, names *check.StringLit) {
	sign := patternSign(names.Value, "", true)
	if sign == "" && strings.Contains(names.Value, "|") {
		sign = "|"
	}
	switch strings.TrimSuffix(function, "_except") {
	case "querystring.filter":
		if sign == "" && strings.Contains(names.Value, "*") {
			p.reportf(names.Span(), `%s takes whole names, in which "*" has no special meaning`, function).
				helpf("use %s", strings.Replace(function, "filter", "globfilter", 1))
			return
		}
	case "querystring.globfilter":
		if sign == ".*" && !strings.HasPrefix(names.Value, "^") && !strings.Contains(names.Value, "_.*") {
			return // a wildcard after a dot
		}
	default:
		return
	}
	if sign != "" {
		p.reportf(names.Span(), `%s does not take a regular expression, so "%s" has no special meaning`, function,
			sign).
			helpf("use querystring.regfilter%s", function[strings.Index(function, "filter")+len("filter"):])
	}
}
