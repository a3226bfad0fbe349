package compare

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// maxConflicts bounds the pairs of requests that are tried for a changed cache key.
const maxConflicts = 200

// sharing finds requests that share an object in one version, and not in the other.
type sharing struct {
	// first holds, for each version, the first case that stored an object.
	first     [2]map[string]filler
	conflicts []*cases.Case
	// moved is the smallest case whose object the new version keeps under another key.
	moved *cases.Case
}

type filler struct {
	*cases.Case
	// other is the object's identity in the other version.
	other string
}

// objectKeys say where each version keeps a case's object. They are empty unless both do.
type objectKeys struct {
	identity [2]string
	moved    bool
}

func keysOf(c *cases.Case, results []*cases.Result) (keys objectKeys) {
	before, after := results[older].Last(), results[newer].Last()
	if len(c.Rounds) > 1 || !before.Cached() || !after.Cached() {
		return keys
	}
	world, _ := c.With(func(c *cases.Case) { c.Rounds = nil }).Text()
	for side, stored := range [...]*trace.Stored{before.Stored(), after.Stored()} {
		keys.identity[side] = fmt.Sprint(world, stored.Key, stored.Vary)
	}
	keys.moved = before.Stored().Key != after.Stored().Key
	return keys
}

func (s *sharing) add(c *cases.Case, keys objectKeys) {
	if keys.moved {
		s.moved = cases.Smaller(s.moved, c)
	}
	for side, identity := range keys.identity {
		if s.first[side] == nil {
			s.first[side] = map[string]filler{}
		}
		earlier, known := s.first[side][identity]
		switch {
		case identity == "":
		case !known:
			s.first[side][identity] = filler{c, keys.identity[1-side]}
		case earlier.other != keys.identity[1-side] && len(s.conflicts) < maxConflicts:
			s.conflicts = append(s.conflicts, search.Sequence(earlier.Case, c))
		}
	}
}

// A Rekeying is a request whose object is kept under another key than before.
type Rekeying struct {
	Request string `json:"request"`
	Before  string `json:"before"`
	After   string `json:"after"`
}

// rekeyed returns the least request whose key has changed, or nil.
func (s *sharing) rekeyed(cp *comparison) (least *Rekeying) {
	if s.moved == nil {
		return nil
	}
	moves := func(c *cases.Case) bool {
		results, ok := cp.run(cp.deterministic(c), trace.States)
		if !ok || !keysOf(c, results).moved {
			return false
		}
		parts := func(side int) string {
			return strings.ReplaceAll(strings.TrimSuffix(results[side].Last().Stored().Key, "#"), "#", " + ")
		}
		least = &Rekeying{c.Story(), parts(older), parts(newer)}
		return true
	}
	moves(s.moved)
	search.Shrink(s.moved, moves)
	return least
}
