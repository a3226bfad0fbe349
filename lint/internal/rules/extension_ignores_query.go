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
		url := p.Place("req.url")
		var withQuery [builtin.NumStates]*flow.Paths
		keepsQuery := func(s *flow.Step, state builtin.State) bool {
			for _, state := range [...]builtin.State{builtin.Recv, state} {
				if withQuery[state] == nil {
					withQuery[state] = p.Until(state, flow.Always, func(e flow.Edge) bool { return e.Writes(url) && removesQuery(e.Write) })
				}
			}
			return withQuery[state].Reach(s) &&
				(state == builtin.Recv || p.Ending(withQuery[builtin.Recv], builtin.ReturnLookup, builtin.ReturnPass, builtin.NoAction) != 0)
		}
		for _, read := range url.Reads {
			match, ok := read.Node.(*check.Match)
			if !ok || read.Fastly || flow.VariableName(match.X) != url.Name {
				continue
			}
			if pattern, _ := literal(match.Against); !endsInExtension(pattern) {
				continue
			}
			matters := read.Sub().Unreached
			for state := range read.Scope().States() {
				matters = matters || keepsQuery(read.Step, state)
			}
			if matters {
				p.reportf(match.X.Span(), "req.url includes the query, so this misses a file that is asked for with one").
					helpf("match req.url.path, or compare req.url.ext")
			}
		}
	},
}

// endsInExtension is true of patterns such as \.css$ and \.(jpe?g|png)$.
func endsInExtension(pattern string) bool {
	body, anchored := strings.CutSuffix(pattern, "$")
	dot := strings.LastIndex(body, `\.`)
	if !anchored || dot < 0 || strings.Contains(body, `\?`) || strings.Contains(body, "[^?]") {
		return false
	}
	extension := body[dot+2:]
	return strings.ContainsFunc(extension, unicode.IsLetter) && !strings.ContainsAny(extension, `.*+\/$^`)
}

func removesQuery(write *flow.Access) bool {
	if call, ok := write.Value.(*check.FuncCall); ok {
		return call.Func.Name == "querystring.remove" || strings.HasPrefix(call.Func.Name, "regsub") && mentions(write.Step, `\?`)
	}
	return len(write.Reads) > 0 && !mentions(write.Step, "?") && !slices.ContainsFunc(write.Reads, func(read *flow.Access) bool {
		name := flow.VariableName(read.Expr)
		return name == "req.url" || name == "req.url.qs"
	})
}
