package search

import (
	"context"
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/cases"
)

// These bound the effort that one goal is given.
const (
	maxIdeas        = 160 // from one visitor, at a site of the focus
	maxIdeasUsually = 10
	maxRepairs      = 4
)

// A goal is an outcome of a site.
type goal struct {
	// reached has the runs in which a case had this outcome.
	reached runSet
	// ideas are yet to be tried. They came from the first few visitors, whom used counts.
	ideas []attempt
	used  int
	// strays are the attempts that no longer came to the site, and repairs counts those that were repaired.
	strays  []attempt
	repairs int
	// merged holds the cases that it has been merged with.
	merged map[*cases.Case]bool
}

// An attempt is a case that was made from a parent to reach a goal.
type attempt struct {
	*cases.Case
	parent  *cases.Case
	version int
	site    *site
	outcome int
}

func (a attempt) goal() *goal { return &a.site.goals[a.outcome] }

// pursue returns the next idea for each goal of a kind that has not been reached.
// It thinks of new ones from that many visitors of each site at most.
func (s *Search) pursue(ctx context.Context, kind goalKind, visitors int) (proposed []*cases.Case) {
	for thought := true; thought && len(proposed) == 0; {
		var wanted, strays []attempt
		s.openGoals(kind, func(a attempt) {
			switch g := a.goal(); {
			case len(g.ideas) > 0:
			case len(g.strays) > 0 && g.repairs < maxRepairs:
				strays, g.strays, g.repairs = append(strays, g.strays[0]), g.strays[1:], g.repairs+1
			case g.used < min(len(a.site.visitors), visitors):
				a.parent, g.used = a.site.visitors[g.used].Case, g.used+1
				wanted = append(wanted, a)
			}
		})
		repaired := Map(strays, func(a attempt) []attempt { return s.repair(ctx, a) })
		for _, idea := range slices.Concat(append(repaired, s.findIdeas(ctx, wanted, false))...) {
			idea.goal().ideas = append(idea.goal().ideas, idea)
		}
		thought = len(wanted)+len(strays) > 0
		s.openGoals(kind, func(a attempt) { proposed = append(proposed, s.nextIdea(a.goal())...) })
	}
	return proposed
}

// openGoals calls found for each goal of a kind that has a visitor, and has not been reached.
func (s *Search) openGoals(kind goalKind, found func(attempt)) {
	for i, v := range s.versions {
		for _, at := range v.sites {
			for outcome := range at.goals {
				if at.kind == kind && len(at.visitors) > 0 && at.goals[outcome].reached == 0 {
					found(attempt{version: i, site: at, outcome: outcome})
				}
			}
		}
	}
}

func (s *Search) nextIdea(g *goal) (admitted []*cases.Case) {
	for len(admitted) == 0 && len(g.ideas) > 0 {
		admitted = s.admit(g.ideas[0].Case)
		for _, c := range admitted {
			s.attempts[c] = g.ideas[0]
		}
		g.ideas = g.ideas[1:]
	}
	return admitted
}

// noteStray notes an attempt that took a wrong turn before it came to its site.
func (s *Search) noteStray(c *cases.Case, t trial) {
	a, aimed := s.attempts[c]
	delete(s.attempts, c)
	if !aimed || t.err != nil || a.site.kind != branchGoal || len(a.goal().strays) >= maxRepairs {
		return
	}
	if !slices.ContainsFunc(t.sightings[a.version], func(seen sighting) bool { return seen.site == a.site }) {
		a.Case = c
		a.goal().strays = append(a.goal().strays, a)
	}
}

// findIdeas returns ideas for some goals, each from its parent. Parents are run
// again for their traces, which are too large to keep.
func (s *Search) findIdeas(ctx context.Context, wanted []attempt, nearMisses bool) []attempt {
	type run struct {
		parent  *cases.Case
		version int
	}
	var groups [][]attempt
	index := map[run]int{}
	for _, a := range wanted {
		at, known := index[run{a.parent, a.version}]
		if !known {
			at, groups = len(groups), append(groups, nil)
			index[run{a.parent, a.version}] = at
		}
		groups[at] = append(groups[at], a)
	}
	return slices.Concat(Map(groups, func(group []attempt) (ideas []attempt) {
		parent, v := group[0].parent, s.versions[group[0].version]
		visits := map[*site][]visit{}
		v.visits(parent, v.service.Run(ctx, parent, trace.Terms), func(at visit) {
			known := visits[at.site]
			visits[at.site] = append(known[:min(len(known), 1)], at) // the first, and the latest
		})
		for _, a := range group {
			for _, at := range visits[a.site] {
				ideas = append(ideas, a.from(parent, v.solve(parent, at, a.outcome, nearMisses))...)
			}
		}
		return ideas
	})...)
}

func (a attempt) from(c *cases.Case, edits []cases.Edit) []attempt {
	ideas := make([]attempt, len(edits))
	for i, edit := range edits {
		a.Case = c.With(edit)
		ideas[i] = a
	}
	return ideas
}

// repair turns back the first test that a stray attempt decided otherwise than
// its parent. That is how a signature is renewed once its text has been edited.
func (s *Search) repair(ctx context.Context, a attempt) []attempt {
	v := s.versions[a.version]
	tests := func(c *cases.Case) (visits []visit) {
		v.visits(c, v.service.Run(ctx, c, trace.Terms), func(at visit) {
			if at.site.kind == branchGoal {
				visits = append(visits, at)
			}
		})
		return visits
	}
	before, after := tests(a.parent), tests(a.Case)
	for i := range min(len(before), len(after)) {
		if before[i].site != after[i].site {
			break
		}
		if before[i].outcome != after[i].outcome {
			edits := v.solve(a.Case, after[i], before[i].outcome, false)
			return a.from(a.Case, edits[:min(len(edits), maxRepairs)])
		}
	}
	return nil
}

// queueNearMisses queues the near misses of the sites that have had none: those of the
// focus from several visitors, or else a share of the others from one.
func (s *Search) queueNearMisses(ctx context.Context, p priority) {
	for len(s.queues[p]) == 0 {
		var wanted []attempt
		for i, v := range s.versions {
			for _, at := range v.sites {
				visitors := min(len(at.visitors), either(at.focus, maxVisitors, 1))
				isItsTurn := at.focus == (p == soon)
				if !isItsTurn || at.nearMissesTried >= visitors || len(wanted) > 4*batchSize {
					continue
				}
				for outcome := range at.goals {
					wanted = append(wanted, attempt{
						parent: at.visitors[at.nearMissesTried].Case, version: i, site: at, outcome: outcome,
					})
				}
				at.nearMissesTried++
			}
		}
		if len(wanted) == 0 {
			return
		}
		for _, idea := range s.findIdeas(ctx, wanted, true) {
			if text, _ := idea.Text(); !s.tried[digest(0, text)] {
				s.enqueue(p, idea.Case)
			}
		}
	}
}
