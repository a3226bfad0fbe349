package rules

import (
	"cmp"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/pcre"
)

var badReplacement = &Rule{
	Name:     "bad-replacement",
	Severity: diag.Warning,
	Summary:  "a replacement names a group in a way that Fastly does not fill in",
	Doc: `In the replacement of regsub and regsuball, "\1" is the first group. "$1" and "\\1" are
plain text, and a group that the pattern lacks is empty. Outside those functions
"\1" and "$1" are always plain text: the groups of a match are re.group.1 and so on.

regsub replaces only what its pattern matched. To take one value out of a cookie
or a query, ask for it by name:

    set req.http.Session = req.http.Cookie:sid;
    set req.url = regsub(req.url, "^/old/(.*)", "/new/\1");`,
	run: func(p *pass) {
		for _, call := range p.funcCalls() {
			replacement := textArgument(call, 2)
			switch {
			case replacement == nil:
			case substitutes(call):
				if lit, ok := call.Args[1].(*check.RegexLit); ok && !p.program.Service.HasPlaceholder(lit.Span()) {
					checkReplacement(p, lit.Pattern, replacement, call.Func.Name)
				}
			case strings.HasPrefix(call.Func.Name, "std.replace"):
				if reference := groupReference(replacement.Value, `\`); reference != "" {
					p.reportf(replacement.Span(), `%s has no groups, so "%s" is written as it stands`, call.Func.Name,
						reference).helpf("use regsub")
				}
			}
		}
		for _, lvalue := range p.Lvalues {
			if lvalue.Under("req.url", "bereq.url") || strings.HasSuffix(lvalue.Name, ".http.location") ||
				lvalue.Under("req.http.") {
				reportStrayReferences(p, lvalue)
			}
		}
	},
}

// groupReference returns the first marker in text that a digit from 1 to 9 follows, with that digit.
func groupReference(text, marker string) string {
	for rest, found := text, true; found; {
		if _, rest, found = strings.Cut(rest, marker); found && rest != "" && '1' <= rest[0] && rest[0] <= '9' {
			return marker + rest[:1]
		}
	}
	return ""
}

func checkReplacement(p *pass, re *pcre.Pattern, replacement *check.StringLit, function string) {
	highest, used := 0, 0
	pcre.Expand(nil, replacement.Value, func(group int) string {
		highest, used = max(highest, group), used+1
		return ""
	})
	if highest > re.Groups() {
		p.reportf(replacement.Span(), "the pattern has %s, so group %d is always empty",
			groupCount(uint8(min(re.Groups(), builtin.MaxCaptureGroup))), highest).
			helpf("put round brackets around the part to keep, or name a group that exists")
		return
	}
	for _, marker := range [...]string{"$", "${", `\\`} {
		if reference := groupReference(replacement.Value, marker); reference != "" && used == 0 && re.Groups() > 0 {
			p.reportf(replacement.Span(), `"%s" is plain text in a replacement, and no group`, reference).
				helpf(`write "\%s"`, reference[len(marker):])
			return
		}
	}
	if function == "regsub" && used == 1 && len(replacement.Value) == len(`\1`) && extractsValue(re.String()) {
		p.reportf(replacement.Span(), "regsub replaces only what matched, so the text around the value is kept").
			helpf(`ask for the value by name, with a subfield or querystring.get, or match the whole with "^.*" ` +
				`and ".*$"`)
	}
}

// extractsValue is true of a pattern such as "id=([^;]+)", which picks one item
// of a list and does not cover the items before it.
func extractsValue(text string) bool {
	name, value, ok := strings.Cut(text, "=(")
	return ok && !containsAny(name, "^", ".*", ".+", "(") &&
		(strings.HasPrefix(value, "[^;") || strings.HasPrefix(value, "[^&"))
}

// reportStrayReferences reports "\1" and "$1" in a value that is written right after a match with groups.
func reportStrayReferences(p *pass, lvalue *flow.Lvalue) {
	for _, write := range lvalue.Writes {
		if write.Fastly || write.Value == nil {
			continue
		}
		for _, part := range partsOf(write.Value) {
			text, _ := literal(part)
			reference := cmp.Or(groupReference(text, `\`), groupReference(text, "$"))
			if reference == "" {
				continue
			}
			if match := lastMatch(write.Step); match != nil && int(match.Groups) > int(reference[1]-'0') {
				p.reportf(part.Span(), `"%s" is plain text here, and no group`, reference).
					related(match.Span, "the groups are captured here").
					helpf("join re.group.%s in its place", reference[1:])
			}
		}
	}
}
