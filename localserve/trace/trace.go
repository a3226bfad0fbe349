// Package trace records what happened to a request.
//
// One stream of events feeds the terminal line, the inspector, failure reports
// and coverage. A [Trace] is written by one goroutine, and is immutable once
// it has been handed to an observer.
package trace

import (
	"net/netip"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// A Detail is how much is recorded. Each level includes those before it.
type Detail uint8

// The levels of detail.
const (
	Off        Detail = iota
	States            // states, hand-offs, origins, log lines, notes and faults
	Writes            // what VCL wrote, the request's variables that it read, and its conditions
	Statements        // statements, branches, and each state's variables
	Terms             // how each statement came by its values, in the macros too
	Steps             // every variable before each statement, for a debugger
)

// A Cause is what started a request.
type Cause uint8

// The causes.
const (
	Client     Cause = iota
	Background       // a revalidation behind a stale answer
	Include          // an ESI include
)

// A Trace is the story of one request, its visit to a shield included.
type Trace struct {
	Detail Detail
	ID     uint64
	Cause  Cause
	// Parent is the ID of the request that caused this one, or 0.
	Parent  uint64
	Start   time.Time
	Elapsed time.Duration

	// Request is as the client sent it, less the steering headers.
	// Its body is kept only if it was small enough to hold in memory.
	Request  message.Request
	ClientIP netip.Addr
	TLS      bool
	// Country is the one that the request was steered to, or empty.
	Country string
	// Response is as the client got it. Its body is kept only if it was in memory.
	Response message.Response
	// Streamed is the start of a body that was not: up to [MaxStreamed] bytes, at the detail [Writes].
	Streamed []byte
	Sent     message.Sent
	// CacheState and Restarts are fastly_info.state and req.restarts,
	// as the request ended at the edge POP.
	CacheState string
	Restarts   int

	Events []Event
	// Here is stamped on each event that is added.
	Here Place
}

// MaxStreamed bounds [Trace.Streamed].
const MaxStreamed = 64 << 10

// A Place is where an event happened.
type Place struct {
	POP, Node string
	Role      builtin.Node
	// Shield says that the request came to this POP from another.
	Shield bool
	State  builtin.State
}

// A Kind is a sort of event. Its comment names the fields that it fills.
type Kind uint8

// The kinds of event.
const (
	Enter       Kind = iota // a state begins
	Leave                   // it ends: Action; Span of the return, if any; Variables
	HandOff                 // to the fetch node
	HandBack                // to the delivery node
	ShieldEnter             // to the shield POP
	ShieldLeave             // back from it
	Restart                 // just before the recv that it leads to
	Origin                  // Exchange
	Log                     // Span, Value
	Note                    // Value says what the cache or a director decided
	Limit                   // Name of the limit that was passed, Value explains; Span, if VCL did it
	Fault                   // Span, Value: code that cannot run here, or a bug of ours
	Write                   // Span of the statement, Name, Value, NotSet
	Read                    // Span of the expression, Name, Value, NotSet: req.* only
	Statement               // Span
	Branch                  // Span of the if or switch, Arm
	Condition               // Span of what an if or a switch tested, Arm, Term
	Store                   // Stored
	Step                    // Span of the statement to come or of a subroutine's end, if any; Variables, Stack
	Trouble                 // Value says what went wrong without stopping the request, such as a body that broke off
)

// An Event is one thing that happened.
type Event struct {
	Kind Kind
	Place
	Action builtin.Action
	Span   source.Span
	// Name is a variable as VCL spells it. For a subfield it is the whole
	// header, as Value is.
	Name, Value string
	NotSet      bool
	// Arm is 0 for then and 1 for else. In a switch it is the case's index,
	// or the number of cases when none was taken.
	Arm       int
	Exchange  *Exchange
	Variables Variables
	// Term is the statement with its values. At the detail [Terms], a Statement
	// and a Write have one too.
	Term   *Term
	Stored *Stored
	Stack  *Stack
}

// An Exchange is a request to an origin and its outcome, without bodies.
type Exchange struct {
	Backend, Address string
	Request          message.Request
	Response         message.Response
	// Err says why there is no response.
	Err     error
	Elapsed time.Duration
}

// Variables are VCL's variables as a state left them.
type Variables interface {
	// Read returns a variable in its string form, and whether it is set.
	// It fails if there is no such variable in that state.
	Read(name string) (value string, set bool, err error)
}

// Wants reports whether events of that detail are recorded.
// A nil trace records none.
func (t *Trace) Wants(d Detail) bool { return t != nil && t.Detail >= d }

// Add records an event at [Trace.Here]. On a nil trace it does nothing.
func (t *Trace) Add(e Event) {
	if t != nil {
		e.Place = t.Here
		t.Events = append(t.Events, e)
	}
}

// Flow names every state passed, such as "recv hash > miss fetch < deliver log".
func (t *Trace) Flow() string {
	words := make([]string, 0, 16)
	for i := range t.Events {
		switch e := &t.Events[i]; e.Kind {
		case Enter:
			words = append(words, e.State.String())
		case HandOff:
			words = append(words, ">")
		case HandBack:
			words = append(words, "<")
		case ShieldEnter:
			words = append(words, "[")
		case ShieldLeave:
			words = append(words, "]")
		case Restart:
			words = append(words, "restart")
		}
	}
	return strings.Join(words, " ")
}

// State returns CacheState as a value that knows its parts.
func (t *Trace) State() builtin.CacheState { return builtin.CacheState(t.CacheState) }
