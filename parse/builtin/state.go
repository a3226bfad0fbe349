package builtin

import (
	"iter"
	"slices"
	"strings"
)

// A State is a stage of a request that runs the subroutine of the same name.
type State uint8

// The states, in the order of Fastly's diagram.
const (
	Recv State = iota
	Hash
	Hit
	Miss
	Pass
	Fetch
	Error
	Deliver
	Log

	NumStates = iota
)

var states = [NumStates]struct {
	name    string
	node    Node
	actions []Action
}{
	Recv: {
		"recv", DeliveryNode,
		[]Action{ReturnLookup, ReturnPass, ReturnError, ReturnRestart, ReturnUpgrade, ReturnPipe, ReturnChallenge},
	},
	Hash: {"hash", DeliveryNode, []Action{ReturnHash}},
	Hit:  {"hit", EitherNode, []Action{ReturnDeliver, ReturnPass, ReturnError, ReturnRestart}},
	Miss: {"miss", FetchNode, []Action{ReturnFetch, ReturnDeliverStale, ReturnPass, ReturnError}},
	Pass: {"pass", EitherNode, []Action{ReturnPass, ReturnError}},
	Fetch: {
		"fetch", FetchNode,
		[]Action{ReturnDeliver, ReturnDeliverStale, ReturnPass, ReturnHitForPass, ReturnError, ReturnRestart},
	},
	Error:   {"error", EitherNode, []Action{ReturnDeliver, ReturnDeliverStale, ReturnRestart}},
	Deliver: {"deliver", DeliveryNode, []Action{ReturnDeliver, ReturnRestart}},
	Log:     {"log", DeliveryNode, []Action{ReturnDeliver}},
}

// LookupState returns the state called name, such as "recv".
func LookupState(name string) (State, bool) {
	for s := range State(NumStates) {
		if states[s].name == name {
			return s, true
		}
	}
	return 0, false
}

func (s State) String() string { return states[s].name }

// Sub returns the name of the state's subroutine, such as "vcl_recv".
func (s State) Sub() string { return "vcl_" + states[s].name }

// Node says where the state runs when a request is clustered.
func (s State) Node() Node { return states[s].node }

// Actions returns the state's legal returns, the default first.
func (s State) Actions() []Action { return states[s].actions }

// Allows reports whether the state may end with a.
func (s State) Allows(a Action) bool { return slices.Contains(states[s].actions, a) }

// Scope returns the scope that holds only this state.
func (s State) Scope() Scope { return 1 << s }

// A Node is a set of the two roles that a machine can have in a request.
type Node uint8

// The roles.
const (
	DeliveryNode Node = 1 << iota // faces the client
	FetchNode                     // faces the origin, with a copy of the request
	EitherNode   = DeliveryNode | FetchNode
)

func (n Node) String() string {
	return [...]string{"no node", "delivery node", "fetch node", "delivery node or fetch node"}[n]
}

// A Scope is a set of states.
type Scope uint16

// Everywhere holds every state.
const Everywhere Scope = 1<<NumStates - 1

// Short names keep the catalogue's rows on one line.
const (
	recv Scope = 1 << iota
	hash
	hit
	miss
	pass
	fetch
	errs
	deliver
	log
	all = Everywhere
)

// Has reports whether the scope holds state.
func (s Scope) Has(state State) bool { return s&state.Scope() != 0 }

// States yields the scope's states in order.
func (s Scope) States() iter.Seq[State] {
	return func(yield func(State) bool) {
		for state := range State(NumStates) {
			if s.Has(state) && !yield(state) {
				return
			}
		}
	}
}

// String lists the scope's subroutines, such as "vcl_miss, vcl_pass".
func (s Scope) String() string {
	var subs []string
	for state := range s.States() {
		subs = append(subs, state.Sub())
	}
	return strings.Join(subs, ", ")
}

// An Action is how a state ends.
type Action uint8

// The actions.
const (
	NoAction Action = iota // the subroutine fell off its end
	ReturnLookup
	ReturnHash
	ReturnFetch
	ReturnPass
	ReturnHitForPass
	ReturnDeliver
	ReturnDeliverStale
	ReturnError
	ReturnRestart
	ReturnUpgrade
	ReturnPipe
	ReturnChallenge
)

var actionNames = [...]string{
	"", "lookup", "hash", "fetch", "pass", "hit_for_pass", "deliver", "deliver_stale",
	"error", "restart", "upgrade", "pipe", "challenge",
}

func (a Action) String() string { return actionNames[a] }

// LookupAction returns the action that return(name) takes.
func LookupAction(name string) (Action, bool) {
	index := slices.Index(actionNames[:], name)
	return Action(max(index, 0)), index > 0
}
