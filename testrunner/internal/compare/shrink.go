package compare

import (
	"fmt"
	"maps"
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// shrink returns the least case that shows the same difference, for the same reason and with nothing new in it.
func (cp *comparison) shrink(found *candidate, c cause) *candidate {
	original := found
	search.Shrink(found.Case, func(smaller *cases.Case) bool {
		results, ok := cp.run(smaller, trace.Terms)
		if !ok {
			return false
		}
		now := cp.candidateOf(smaller, results)
		if now == nil || len(now.Rounds) < len(smaller.Rounds) {
			return false
		}
		stillBlamed := c.hunk == nil || slices.Contains(now.blamed, c.hunk)
		if !stillBlamed || now.widens != original.widens {
			return false
		}
		isNew := func(change cases.Change) bool {
			known := func(other cases.Change) bool { return other.Before.Subject.Is(change.Before.Subject) }
			return !slices.ContainsFunc(original.changes, known)
		}
		fixesLess := len(smaller.Draws) < len(original.Draws) || len(smaller.Overrides) < len(original.Overrides)
		addsNoise := fixesLess && slices.ContainsFunc(now.changes, isNew)
		if addsNoise || !now.subject().Is(original.subject()) {
			return false
		}
		if len(smaller.Draws) == 0 && cp.draws && drew(results) {
			return false // the proof would rest on the seed
		}
		found = now
		return true
	})
	return found
}

func drew(results []*cases.Result) bool { return slices.ContainsFunc(results, (*cases.Result).Drew) }

// onlyByChance reports whether the versions give the same outcomes as often as
// each other, though for different draws: two branches that have swapped, say.
func (cp *comparison) onlyByChance(found *candidate) bool {
	const points = 100
	c := found.Case
	if results, ok := cp.run(c, trace.Terms); !cp.draws || !ok || !drew(results) {
		return false
	}
	counts, differs := [2]map[string]int{{}, {}}, false
	for point := range points {
		results, ok := cp.run(c.With(func(c *cases.Case) {
			c.Draws = []float64{(float64(point) + 0.5) / points}
		}), trace.States)
		if !ok {
			return false
		}
		var seen [2]string
		for _, change := range found.changes {
			for side, result := range results {
				seen[side] += fmt.Sprint(result.Last().Fact(change.Before.Subject).Comparable())
			}
		}
		counts[older][seen[older]]++
		counts[newer][seen[newer]]++
		differs = differs || seen[older] != seen[newer]
	}
	// A difference too rare for any of the points is a real one.
	return differs && maps.Equal(counts[older], counts[newer])
}
