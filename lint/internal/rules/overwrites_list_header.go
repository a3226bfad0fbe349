package rules

import (
	"strings"
	"sync"
	"unicode"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var overwritesListHeader = &Rule{
	Name:     "overwrites-list-header",
	Severity: diag.Note,
	Summary:  "Vary or Surrogate-Key is replaced, and the origin's value is dropped",
	Doc: `Both headers are lists. Replacing Vary lets one variant be served for another, and
replacing Surrogate-Key makes purges by the origin's keys miss. Add to them:

    set beresp.http.Vary:Accept-Language = "";
    set beresp.http.Surrogate-Key = if(beresp.http.Surrogate-Key, beresp.http.Surrogate-Key, "") " all";

A header that is known to be unset, or was saved first, may be replaced.`,
	run: func(p *pass) {
		const addKey = `append to it: if(beresp.http.Surrogate-Key, beresp.http.Surrogate-Key, "") " key"`
		reportReplaced(p, builtin.Fetch, "beresp.http.vary", `add a name with: set beresp.http.Vary:Name = "";`)
		reportReplaced(p, builtin.Fetch, "beresp.http.surrogate-key", addKey)
		reportReplaced(p, builtin.Deliver, "resp.http.vary", `add a name with: set resp.http.Vary:Name = "";`)
	},
}

func reportReplaced(p *pass, state builtin.State, name, help string) {
	header := p.Lvalue(name)
	intact := sync.OnceValue(func() *flow.Paths {
		return p.Until(state, flow.Always, func(e flow.Edge) bool {
			if e.Fastly {
				return false
			}
			if e.Kind != flow.Test {
				return e.Overwrites(header) || e.Read(header) != nil
			}
			if read := e.Read(header); read != nil && !read.OnlyAsksIfSet() && !lacksName(e) {
				return true // the author has looked at what it holds
			}
			return e.LeavesUnset(header)
		})
	})
	for write := range userAccesses(header.Writes, state.Scope()) {
		if write.Value != nil && write.Overwrites(header) && intact().Reach(write.Step) {
			p.reportf(spanOf(write), "this replaces %s, and drops what the origin put there", spelling(write)).
				helpf("%s", help)
		}
	}
}

// lacksName reports whether the edge shows only that a list lacks one name,
// which says nothing of the others in it.
func lacksName(e flow.Edge) bool {
	match, ok := e.Node.(*check.Match)
	if !ok || matched(e) {
		return false
	}
	pattern, _ := literal(match.Against)
	return strings.ContainsFunc(pattern, unicode.IsLetter) && !strings.Contains(pattern, `\`)
}
