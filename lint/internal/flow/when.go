package flow

import (
	"strings"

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

	// reachableBit is a situation that no condition rules out.
	reachableBit When = Always + 1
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
	return s.passage(state).reached & s.routine.entered[state]
}

// Allows reports whether the edge can be taken in one of the situations.
func (e Edge) Allows(when When) bool { return e.allowed()&when != Never }

func (e Edge) allowed() When {
	if e.Holds {
		return e.whenNext
	}
	return e.whenFail
}

// Visits is the variable that counts the nodes that a request has passed.
const Visits = "fastly.ff.visits_this_service"

// situational returns the outcomes of a test that asks about the situation.
func situational(_ *Step, test check.Expr) outcomes {
	switch n := Unconverted(test).(type) {
	case *check.Compare:
		return countOutcomes(n)
	case *check.Variable:
		return flagOutcomes(n.Def.Name)
	case *check.Header:
		if n.Message == builtin.Req && n.Field == "" && strings.EqualFold(n.Name, "Fastly-FF") {
			return outcomes{AtShield | OnFetchNode, AtEdge}
		}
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

func countOutcomes(n *check.Compare) outcomes {
	// The situations in which the variable is 0, 1, 2 and 3.
	var values [4]When
	variable := VariableName(n.X)
	switch variable {
	case "req.restarts":
		values = [...]When{BeforeRestart, BeforeRestart << 1, BeforeRestart << 2, LastRestart}
	case Visits:
		values = [...]When{
			AtEdge & OnDeliveryNode, AtEdge & OnFetchNode, AtShield & OnDeliveryNode, AtShield & OnFetchNode,
		}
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
