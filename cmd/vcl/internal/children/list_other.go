//go:build !linux && !darwin

package children

// byParent knows of no process. On Windows the only signal is the console's,
// which reaches them all.
func byParent() map[int][]int { return nil }
