package flow

import "slices"

// influences says what each lvalue can change in the user's code: the lvalues
// that are made from it, and the branches that it opens.
type influences struct {
	feeds    map[*Lvalue][]*Lvalue
	tested   map[*Lvalue][]*Condition
	branches map[*Condition][]*Step
}

// Influenced returns the sources, and each lvalue whose value can depend on one
// of them, by assignment or by the branch that is taken.
func (g *Graph) Influenced(sources ...*Lvalue) map[*Lvalue]bool {
	in := g.findInfluences()
	influenced, opened, called := map[*Lvalue]bool{}, map[*Condition]bool{}, map[*routine]bool{}
	queue := slices.Clone(sources)
	var open func(*Condition)
	var run func([]*Step)
	run = func(steps []*Step) {
		g.spend(len(steps))
		for _, s := range steps {
			switch {
			case s.Fastly:
			case s.Write != nil:
				queue = append(queue, s.Write.Lvalue)
			case s.Kind == Test:
				open(s.Condition)
			case s.callee != nil && !called[s.callee]:
				called[s.callee] = true
				run(s.callee.steps)
			}
		}
	}
	open = func(c *Condition) {
		if !opened[c] {
			opened[c] = true
			run(in.branches[c])
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		g.spend(mapEntryCost)
		if p := queue[0]; !influenced[p] {
			influenced[p] = true
			queue = append(queue, in.feeds[p]...)
			for _, c := range in.tested[p] {
				open(c)
			}
		}
	}
	return influenced
}

func (g *Graph) findInfluences() *influences {
	if g.influences != nil {
		return g.influences
	}
	in := &influences{map[*Lvalue][]*Lvalue{}, map[*Lvalue][]*Condition{}, map[*Condition][]*Step{}}
	for s := range g.Steps() {
		if s.Fastly {
			continue
		}
		if guard := s.guard.enclosure(); guard != nil {
			in.branches[guard.Condition] = append(in.branches[guard.Condition], s)
		}
		for _, input := range s.Inputs() {
			if s.Write != nil {
				in.feeds[input] = append(in.feeds[input], s.Write.Lvalue)
			} else if s.Kind == Test {
				in.tested[input] = append(in.tested[input], s.Condition)
			}
		}
	}
	g.influences = in
	return in
}
