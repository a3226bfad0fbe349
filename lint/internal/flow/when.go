package flow

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A When is a set of situations. A situation is a count of restarts, a POP and
// a node: what stays the same while a state runs, and conditions often ask.
// Combine the constants with &.
type When uint32

// Each hex digit is a POP and a node, and each of its bits a count of restarts.
const (
	Never  When = 0
	Always When = 0xffff

	BeforeRestart When = 0x1111
	AfterRestart  When = Always &^ BeforeRestart
	LastRestart   When = BeforeRestart << builtin.MaxRestarts

	AtEdge   When = 0x00ff
	AtShield When = Always &^ AtEdge

	OnDeliveryNode When = 0x0f0f
	OnFetchNode    When = Always &^ OnDeliveryNode

	// Arrival is where every request from a client starts.
	Arrival = BeforeRestart & AtEdge & OnDeliveryNode

	// regardless is a situation that no condition rules out.
	regardless When = Always + 1
)

// EveryTry reports whether the set has a situation for each count of restarts.
func (w When) EveryTry() bool {
	for restarts := range builtin.MaxRestarts + 1 {
		if w&(BeforeRestart<<restarts) == Never {
			return false
		}
	}
	return true
}

// When returns the situations in which state can run the step.
func (s *Step) When(state builtin.State) When {
	s.routine.graph.spend(1)
	return s.when & s.routine.entered[state]
}

// Allows reports whether the edge can be taken in one of the situations.
func (e Edge) Allows(when When) bool { return e.allowed()&when != Never }

func (e Edge) allowed() When {
	if e.Holds {
		return e.whenNext
	}
	return e.whenFail
}

// outcomes holds the situations in which a condition can hold, and can fail.
type outcomes struct{ hold, fail When }

func either() outcomes                     { return outcomes{Always, Always} }
func exactly(when When) outcomes           { return outcomes{when, Always &^ when} }
func (o outcomes) not() outcomes           { return outcomes{o.fail, o.hold} }
func (o outcomes) and(p outcomes) outcomes { return outcomes{o.hold & p.hold, o.fail | p.fail} }

func (b *builder) outcomes(expr check.Expr) outcomes {
	switch n := Unconverted(expr).(type) {
	case *check.BoolLit:
		if n.Value {
			return exactly(Always)
		}
		return exactly(Never)
	case *check.Not:
		return b.outcomes(n.X).not()
	case *check.Logical:
		if n.Op == parse.And {
			return b.outcomes(n.X).and(b.outcomes(n.Y))
		}
		return b.outcomes(n.X).not().and(b.outcomes(n.Y).not()).not()
	case *check.Compare:
		return b.compared(n)
	case *check.Variable:
		return flagOutcomes(n.Def.Name)
	case *check.Header:
		if n.Message == builtin.Req && n.Field == "" && strings.EqualFold(n.Name, "Fastly-FF") {
			return outcomes{AtShield | OnFetchNode, AtEdge}
		}
	case *check.LocalRef:
		return b.learnt(b.local(n.Local))
	case *check.SubCall:
		return b.learnt(b.result(n.Sub))
	}
	return either()
}

func flagOutcomes(variable string) outcomes {
	switch variable {
	case "fastly_info.is_cluster_shield", "req.is_clustering":
		return exactly(OnFetchNode)
	// Of two POPs, the edge fetches from the shield and the shield from the origin.
	case "req.backend.is_shield":
		return exactly(AtEdge)
	case "req.backend.is_origin":
		return exactly(AtShield)
	}
	return either()
}

// Visits is the variable that counts the nodes that a request has passed.
const Visits = "fastly.ff.visits_this_service"

func (b *builder) compared(n *check.Compare) outcomes {
	if lit, ok := n.Y.(*check.BoolLit); ok {
		if lit.Value == (n.Op == parse.Equal) {
			return b.outcomes(n.X)
		}
		return b.outcomes(n.X).not()
	}
	// The situations in which the variable is 0, 1, 2 and 3.
	var values [4]When
	variable := VariableName(n.X)
	switch variable {
	case "req.restarts":
		values = [...]When{BeforeRestart, BeforeRestart << 1, BeforeRestart << 2, LastRestart}
	case Visits:
		values = [...]When{AtEdge & OnDeliveryNode, AtEdge & OnFetchNode, AtShield & OnDeliveryNode, AtShield & OnFetchNode}
	default:
		return either()
	}
	hold := Never
	for value, when := range values {
		holds, known := Decide(n, variable, value)
		if !known {
			return either()
		}
		if holds {
			hold |= when
		}
	}
	return exactly(hold)
}

// learn notes what a write tells of a BOOL local or result. Writes are met
// before the reads that can see them, since control only moves forward.
func (b *builder) learn(write *Access) {
	can := either()
	if write.Replaces() {
		can = b.outcomes(write.Value)
	}
	known, written := b.flags[write.Place]
	if !written && write.Kind == Do && write.guard != nil {
		known.fail = Always // a local that the write does not reach is false
	}
	b.flags[write.Place] = outcomes{known.hold | can.hold&write.when, known.fail | can.fail&write.when}
}

func (b *builder) learnt(p *Place) outcomes {
	if known, ok := b.flags[p]; ok {
		return known
	}
	return either()
}
