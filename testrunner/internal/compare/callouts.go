package compare

import (
	"slices"

	"github.com/vcl/vcl/testrunner/internal/cases"
)

// A Callout is a consequence that a reviewer must not miss.
type Callout string

// The callouts.
const (
	CacheKeyChanged Callout = "cache-key-changed"
	NewlyCached     Callout = "newly-cached"
	NewlyPassed     Callout = "newly-passed"
	NeedsPurge      Callout = "needs-purge"
)

// words returns what a callout says, and what follows from that.
func (c Callout) words() (label, consequence string) {
	switch c {
	case CacheKeyChanged:
		return "the cache key has changed", "other requests share an object now"
	case NewlyCached:
		return "newly cached", "other clients will get this answer"
	case NewlyPassed:
		return "newly passed", "every such request will reach the origin"
	}
	return "needs a purge", "what is cached now stays as it was after the deploy"
}

func (cp *comparison) callouts(found *candidate, before, after *cases.Outcome) (all []Callout) {
	if showsNewKey(found, before, after) {
		all = append(all, CacheKeyChanged)
	}
	noLongerStored := before.Cached() && !after.Cached() && len(after.Fetches) > 0
	switch {
	case !before.Cached() && !before.Hit() && after.Cached():
		all = append(all, NewlyCached)
	case !before.Passed() && after.Passed(), noLongerStored:
		all = append(all, NewlyPassed)
	}
	if before.Cached() && len(found.Rounds) == 1 && cp.needsPurge(found, after) {
		all = append(all, NeedsPurge)
	}
	return all
}

// showsNewKey reports whether, in only one version, a request finds what another has stored.
func showsNewKey(found *candidate, before, after *cases.Outcome) bool {
	if len(found.Rounds) == 1 || found.subject().Aspect == cases.Status {
		return false
	}
	first, last := &found.Rounds[0], found.Last()
	sameRequest := first.Details() == last.Details() && first.URL == last.URL
	onlyOneStores := (before.Stored() == nil) != (after.Stored() == nil)
	return !sameRequest && onlyOneStores
}

// needsPurge reports whether an object that the old version cached hides the change.
func (cp *comparison) needsPurge(found *candidate, after *cases.Outcome) bool {
	warm, err := cp.versions[newer].RunAfter(cp.ctx, cp.versions[older].Service, found.Case)
	if err != nil || !warm.Hit() {
		return false
	}
	return !after.Cached() || slices.ContainsFunc(found.changes, func(c cases.Change) bool {
		s := c.After.Subject
		switch s.Aspect {
		case cases.FetchURL, cases.BackendName, cases.TTL, cases.Vary, cases.SurrogateKeys:
			return true
		}
		return s.Aspect.OfResponse() && !cases.DescribesRoute(s.Header) && warm.Fact(s) != c.After
	})
}
