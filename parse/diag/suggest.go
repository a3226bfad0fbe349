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
	edits := min(len(name)/4+1, 3)
	if len(name) <= 4 {
		edits = 1 // two would turn "port" into "cert"
	}
	best, bestCost := "", edits*editCost+1
	for candidate := range known {
		if gap := len(candidate) - len(name); candidate == name || max(gap, -gap) > edits {
			continue
		}
		c := cost(folded, strings.ToLower(candidate))
		// Ties go to the first in order, so that a map's keys give a stable answer.
		if c < bestCost || c == bestCost && candidate < best {
			best, bestCost = candidate, c
		}
	}
	return best
}

// Swapping two neighbours is the commonest slip, so "lnit" is nearer to "lint" than to "init".
const swapCost, editCost = 1, 2

// cost says how unlikely it is that a was typed for b.
func cost(a, b string) int {
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] {
			if a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] {
				return swapCost
			}
			break
		}
	}
	return editCost * levenshtein.Distance(a, b, nil)
}
