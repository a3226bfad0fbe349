package values

// Admits reports whether a STRING can be s.
func (v *Value) Admits(s string) bool {
	return covered(text{start: s}, v.texts) && v.lacks&charactersOf(s) == 0 && v.rulesOut(text{start: s}) == nil
}

// WorkLeft returns what remains of the budget.
func (a *Analysis) WorkLeft() int { return a.budget }
