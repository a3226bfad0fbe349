package flow

import (
	"cmp"
	"slices"
)

// DependsOn reports whether the condition reads an lvalue that is wanted, or a
// local or a flag that such an lvalue decides.
func (c *Condition) DependsOn(wanted func(*Lvalue) bool) bool {
	if len(c.Tests) > 0 {
		c.Tests[0].routine.graph.spend(len(c.Tests))
	}
	return slices.ContainsFunc(c.Tests, func(test *Step) bool { return test.DependsOn(wanted) })
}

// DependsOn is [Condition.DependsOn] for one step.
func (s *Step) DependsOn(wanted func(*Lvalue) bool) bool {
	return slices.ContainsFunc(s.Reads, func(read *Access) bool {
		return wanted(read.Lvalue) || slices.ContainsFunc(s.routine.graph.groundsOf(read.Lvalue), wanted)
	})
}

// groundsOf returns what a local or a flag is made from, and what decides which
// of its writes run, through any number of others. For any other lvalue it is nil.
func (g *Graph) groundsOf(p *Lvalue) []*Lvalue {
	if p.groundsKnown {
		g.spend(len(p.grounds))
		return p.grounds
	}
	if p.groundsKnown = true; !p.standsIn() {
		return nil
	}
	seen := map[*Lvalue]bool{p: true}
	var grounds []*Lvalue
	add := func(reads []*Access) {
		g.spend(mapEntryCost * len(reads))
		for _, read := range reads {
			if !seen[read.Lvalue] {
				seen[read.Lvalue], grounds = true, append(grounds, read.Lvalue)
			}
		}
	}
	expand := func(p *Lvalue) {
		for _, write := range p.Writes {
			add(write.Reads)
			guard := write.Branch()
			if write.Kind == Return {
				guard = write.guard // an earlier return decides too
			}
			for ; guard != nil; guard = guard.enclosing {
				for _, test := range guard.Tests {
					add(test.Reads)
				}
			}
		}
	}
	expand(p)
	for i := 0; i < len(grounds); i++ {
		if grounds[i].standsIn() {
			expand(grounds[i])
		}
	}
	p.grounds = grounds
	return grounds
}

// standsIn reports whether an lvalue only carries a decision that was made
// elsewhere: it is a local, or a request header with at most two fixed values.
func (p *Lvalue) standsIn() bool {
	if !p.Under("req.http.") {
		return p.Name == ""
	}
	var values []string
	for _, write := range p.Writes {
		if write.Value == nil {
			continue
		}
		if text := write.Value.Span().Text(); !slices.Contains(values, text) {
			values = append(values, text)
		}
		if write.Fastly || len(write.Reads) > 0 || len(values) > 2 {
			return false
		}
	}
	return len(values) > 0
}

// Nested returns the conditions that are one question with c, as "if (a) { if (b) {"
// is "if (a && b) {": c itself, and each that is the first thing in the last one's branch.
func (c *Condition) Nested() []*Condition {
	nested := []*Condition{c}
	for c.inner != nil && len(nested) < maxEffort {
		c = c.inner
		nested = append(nested, c)
	}
	return nested
}

// Chain returns the condition of the first if, for an "else if", and else c.
func (c *Condition) Chain() *Condition { return cmp.Or(c.head, c) }
