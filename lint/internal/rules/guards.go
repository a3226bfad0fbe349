package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
)

// asksAlso reports whether an lvalue that is wanted has a say in what a step
// decides: the step's own condition depends on it, or one around the step, or
// one nested first in its branch. Locals and flags are seen through.
func (p *pass) asksAlso(s *flow.Step, wanted func(*flow.Lvalue) bool) bool {
	depends := func(c *flow.Condition) bool { return c.DependsOn(wanted) }
	return s.Condition != nil && slices.ContainsFunc(s.Condition.Nested(), depends) || tested(p.Enclosing(s), wanted)
}

// needsPurge reports whether a purge can take the edge, and no common request.
func (p *pass) needsPurge(e flow.Edge) bool {
	if e.Kind == flow.Test && e.LeavesSet(p.Lvalue("req.is_purge")) {
		return true
	}
	method := p.Lvalue("req.method")
	return e.ExcludesText(method, "GET") && e.ExcludesText(method, "POST") && !p.excludesPurge(e)
}

// excludesPurge reports whether no purge can take the edge.
func (p *pass) excludesPurge(e flow.Edge) bool {
	return e.ExcludesText(p.Lvalue("req.method"), "FASTLYPURGE") || e.LeavesUnset(p.Lvalue("req.is_purge"))
}

// hasWord reports whether a header's name holds one of the words, which are in lower case.
func hasWord(header *flow.Lvalue, words ...string) bool {
	return slices.ContainsFunc(nameWords(header), func(word string) bool { return slices.Contains(words, word) })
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
	return exists(userAccesses(p.Lvalue(name).Writes, builtin.Everywhere), func(write *flow.Access) bool {
		return write.Value != nil
	})
}

// isNarrowed reports whether a step runs only for some requests, which its author may know never fail.
func (p *pass) isNarrowed(s *flow.Step) bool {
	return tested(p.Enclosing(s), func(lvalue *flow.Lvalue) bool {
		return lvalue.Under("req.url", "bereq.url", "req.http.", "req.backend", "beresp.backend.") &&
			!lvalue.Under("req.backend.is_")
	})
}

// dependsOnContent reports whether a step runs only for responses with some header,
// such as an image's Content-Type, which an error is unlikely to have.
func (p *pass) dependsOnContent(s *flow.Step) bool {
	return tested(p.Enclosing(s), func(lvalue *flow.Lvalue) bool {
		return lvalue.Under("beresp.http.", "resp.http.") && !isCacheHeader(lvalue) || lvalue.Under("beresp.cacheable")
	})
}
