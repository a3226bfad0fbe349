package flow

// budget is how many steps one piece of work may visit. Each question is linear
// in the program, but a rule may ask one for every header or every restart.
const budget = 30_000_000

type overBudget struct{}

// Within runs work, and stops it if it asks too much of the graph. It reports
// whether the work was finished.
func (g *Graph) Within(work func()) (finished bool) {
	g.left = budget
	defer func() {
		if cause := recover(); cause != nil && cause != (overBudget{}) {
			panic(cause)
		}
	}()
	work()
	return true
}

func (g *Graph) spend(steps int) {
	if g.left -= steps; g.left < 0 {
		panic(overBudget{})
	}
}

// mapEntryCost is the cost of a step that is kept in a map.
const mapEntryCost = 16
