package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
)

// asksAlso reports whether a place that is wanted has a say in what a step
// decides: the step's own condition depends on it, or one around the step, or
// one nested first in its branch. Locals and flags are seen through.
func (p *pass) asksAlso(s *flow.Step, wanted func(*flow.Place) bool) bool {
	depends := func(c *flow.Condition) bool { return c.DependsOn(wanted) }
	return s.Condition != nil && slices.ContainsFunc(s.Condition.Nested(), depends) || tested(p.Enclosing(s), wanted)
}

// needsPurge reports whether a purge can take the edge, and no common request.
func (p *pass) needsPurge(e flow.Edge) bool {
	if e.Kind == flow.Test && e.LeavesSet(p.Place("req.is_purge")) {
		return true
	}
	method := p.Place("req.method")
	return e.ExcludesText(method, "GET") && e.ExcludesText(method, "POST") && !p.excludesPurge(e)
}

// excludesPurge reports whether no purge can take the edge.
func (p *pass) excludesPurge(e flow.Edge) bool {
	return e.ExcludesText(p.Place("req.method"), "FASTLYPURGE") || e.LeavesUnset(p.Place("req.is_purge"))
}

// hasWord reports whether a header's name holds one of the words, which are in lower case.
func hasWord(header *flow.Place, words ...string) bool {
	return slices.ContainsFunc(nameWords(header), func(word string) bool { return slices.Contains(words, word) })
}

// fetchesOf walks the paths that vcl_fetch can take for an origin's status.
func (p *pass) fetchesOf(status int) *flow.Paths {
	return p.Until(builtin.Fetch, flow.Always, func(e flow.Edge) bool { return e.Excludes("beresp.status", status) })
}

// purgePaths returns the paths that a purge can take through vcl_recv.
func (p *pass) purgePaths() *flow.Paths {
	if p.purges == nil {
		p.purges = p.Until(builtin.Recv, flow.Arrival, p.excludesPurge)
	}
	return p.purges
}

// otherPaths is [pass.purgePaths] for the common requests.
func (p *pass) otherPaths() *flow.Paths {
	if p.others == nil {
		p.others = p.Until(builtin.Recv, flow.Always, p.needsPurge)
	}
	return p.others
}

// sets reports whether the user's code gives a header or a variable a value.
func (p *pass) sets(name string) bool {
	return exists(userAccesses(p.Place(name).Writes, builtin.Everywhere), func(write *flow.Access) bool {
		return write.Value != nil
	})
}
