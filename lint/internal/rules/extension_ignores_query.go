package rules

import (
	"slices"
	"strings"
	"unicode"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var extensionIgnoresQuery = &Rule{
	Name:     "extension-ignores-query",
	Severity: diag.Note,
	Summary:  "a pattern for a file extension is matched against the URL with its query",
	Doc: `req.url includes the query string. "\.css$" misses /site.css?v=2, and matches
/account?x=.css, which lets a client have a private page cached as an asset.
Match the path, or the extension itself:

    if (req.url.ext == "css") {
      unset req.http.Cookie;
    }

It is not reported after the query has been removed.`,
	run: func(p *pass) {
		url := p.Lvalue("req.url")
		var withQuery [builtin.NumStates]*flow.Paths
		keepsQuery := func(s *flow.Step, state builtin.State) bool {
			for _, state := range [...]builtin.State{builtin.Recv, state} {
				if withQuery[state] == nil {
					withQuery[state] = p.Until(state, flow.Always, func(e flow.Edge) bool {
						return e.Writes(url) && removesQuery(e.Write)
					})
				}
			}
			return withQuery[state].Reach(s) &&
				(state == builtin.Recv ||
					p.Ending(withQuery[builtin.Recv], builtin.ReturnLookup, builtin.ReturnPass, builtin.NoAction) != 0)
		}
		for _, read := range url.Uses() {
			if read.Fastly || flow.VariableName(read.Source().Expr) != url.Name || !matchesExtension(read) {
				continue
			}
			matters := read.Sub().Unreached
			for state := range read.Scope().States() {
				matters = matters || keepsQuery(read.Source().Step, state)
			}
			if matters {
				p.reportf(spanOf(read), "req.url includes the query, so this misses a file that is asked for with one").
					helpf("match req.url.path, or compare req.url.ext")
			}
		}
	},
}

// matchesExtension reports whether a read, in any case, is matched against an extension.
func matchesExtension(read *flow.Access) bool {
	return exists(inside[*check.Match](read.Step), func(match *check.Match) bool {
		subject := match.X
		if call, ok := subject.(*check.FuncCall); ok && call.Func.Name == "std.tolower" && len(call.Args) == 1 {
			subject = call.Args[0]
		}
		pattern, _ := literal(match.Against)
		return subject == read.Expr && endsInExtension(pattern)
	})
}

// endsInExtension is true of patterns such as \.css$ and \.(jpe?g|png)$.
func endsInExtension(pattern string) bool {
	body, anchored := strings.CutSuffix(strings.ReplaceAll(pattern, "[.]", "."), "$")
	dot := strings.LastIndex(body, ".")
	if !anchored || dot < 0 || strings.HasSuffix(body[:dot], "/") || strings.Contains(body, `\?`) ||
		strings.Contains(body, "[^?]") {
		return false
	}
	extension := body[dot+1:]
	return strings.ContainsFunc(extension, unicode.IsLetter) && !strings.ContainsAny(extension, `*+\/$^`)
}

func removesQuery(write *flow.Access) bool {
	if call, ok := write.Value.(*check.FuncCall); ok {
		return call.Func.Name == "querystring.remove" ||
			strings.HasPrefix(call.Func.Name, "regsub") && mentions(write.Step, `\?`)
	}
	return len(write.Reads) > 0 && !mentions(write.Step, "?") &&
		!slices.ContainsFunc(write.Reads, func(read *flow.Access) bool {
			name := flow.VariableName(read.Expr)
			return name == "req.url" || name == "req.url.qs"
		})
}
