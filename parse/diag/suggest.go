package diag

import (
	"iter"
	"strings"

	"github.com/agext/levenshtein"
)

// Nearest returns the known name that name most likely misspells,
// or "" if none is close.
func Nearest(name string, known iter.Seq[string]) string {
	folded := strings.ToLower(name)
	best, bestDistance := "", min(len(name)/4+1, 3)+1
	for candidate := range known {
		if gap := len(candidate) - len(name); candidate == name || max(gap, -gap) > bestDistance {
			continue
		}
		d := distance(folded, strings.ToLower(candidate))
		// Ties go to the first in order, so that a map's keys give a stable answer.
		if d < bestDistance || d == bestDistance && candidate < best {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// distance counts two swapped neighbours, the commonest slip, as one edit.
func distance(a, b string) int {
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] {
			if a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] {
				return 1
			}
			break
		}
	}
	return levenshtein.Distance(a, b, nil)
}
