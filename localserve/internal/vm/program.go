package vm

import (
	"slices"
	"sync/atomic"

	"github.com/vcl/vcl/localserve/internal/geo"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// A Program is a service that can run. It is safe for concurrent use.
type Program struct {
	// UsualEvents is a running mean of the length of its traces, for whoever makes room for one.
	UsualEvents atomic.Int64

	checked *check.Program
	store   *Store
	data    *data
	geo     *geo.Database
	// configured holds the variables that the project fixes.
	configured overrides
	// sourceDigest is req.vcl.md5.
	sourceDigest func() string
	// Tracing is compiled in or left out, and so are overrides. A build is made when it is first needed.
	plain, traced atomic.Pointer[[]*build]
}

// A build is a program's closures, for one set of the store's overrides.
type build struct {
	overrides *overrides
	serviceID string
	states    [builtin.NumStates]*routine
}

// Compile readies a program that has no errors, and makes its tables and ACLs
// those that the store edits.
func Compile(checked *check.Program, store *Store) (*Program, error) {
	configured, err := configuredOverrides(checked.Service.Variables)
	if err != nil {
		return nil, err
	}
	var database *geo.Database
	if path := checked.Service.GeoDatabase; path != "" {
		if database, err = geo.Open(path, checked.Service.MoreGeoDatabases...); err != nil {
			return nil, err
		}
	}
	return &Program{
		checked: checked, store: store, geo: database, data: store.deploy(checked),
		configured: configured, sourceDigest: digestSource(checked),
	}, nil
}

// keptBuilds is enough for a search, which goes back and forth between a few sets of overrides.
const keptBuilds = 4

func (p *Program) build(tracing bool) *build {
	slot, fixed := &p.plain, p.store.overrides.Load()
	if tracing {
		slot = &p.traced
	}
	var kept []*build
	if builds := slot.Load(); builds != nil {
		kept = *builds
	}
	for _, b := range kept {
		if b.overrides == fixed {
			return b
		}
	}
	b, cc := &build{overrides: fixed}, p.compiler(fixed, tracing)
	b.serviceID = cc.serviceID()
	for state, sub := range p.checked.States {
		b.states[state] = cc.routine(sub)
	}
	// The first builds stay, as they tend to be the usual ones.
	slot.Store(new(append(slices.Clone(kept[:min(len(kept), keptBuilds-1)]), b)))
	return b
}

// A compiler turns checked nodes into closures.
type compiler struct {
	*Program
	variables map[string]variable
	overrides *overrides
	// tracing compiles in the events of [trace.Writes] and beyond.
	tracing  bool
	routines map[*check.Sub]*routine
	unit     *Unit // in the build for unit tests
}

func (p *Program) compiler(fixed *overrides, tracing bool) *compiler {
	return &compiler{
		Program: p, variables: variableRows(), overrides: fixed, tracing: tracing, routines: map[*check.Sub]*routine{},
	}
}

// machine is what a context needs only while a state runs.
type machine struct {
	state builtin.State
	// serviceID is req.service_id, if the project has fixed it.
	serviceID string
	// at is the running statement.
	at     *source.Span
	action builtin.Action
	// stack holds the locals of every call under way. The innermost start at frame.
	stack  []cell
	frame  int
	result cell
	// parts holds the pieces of every concatenation under way.
	parts    []string
	captures captures
	// offsets is room for the groups of a substitution.
	offsets []int
	// term is the part of the running statement that is being recorded, or nil.
	term *trace.Term
	// calls is kept only at the detail [trace.Steps].
	calls []activation
	// draws is what [Store.FixDraws] was given.
	draws []float64
	arena
}

// Run runs a state's subroutine, and returns how it ended:
// [builtin.NoAction] if it fell off its end, or if it set [Context.Abort].
func (p *Program) Run(c *Context, state builtin.State) builtin.Action {
	b := p.build(c.Trace.Wants(trace.Writes))
	c.enter(state)
	c.serviceID = b.serviceID
	c.draws = *p.store.draws.Load()
	if c.Trace == nil {
		c.runState(b.states[state])
		return c.action
	}

	c.Trace.Here.State = state
	c.Trace.Add(trace.Event{Kind: trace.Enter})
	c.runState(b.states[state])
	leave := trace.Event{Kind: trace.Leave, Action: c.action}
	if c.action != builtin.NoAction {
		leave.Span = *c.at
	}
	if c.Trace.Wants(trace.Statements) {
		leave.Variables = p.snapshot(c, b.overrides)
	}
	c.Trace.Add(leave)
	return c.action
}

func (m *machine) enter(state builtin.State) {
	m.state, m.action, m.at, m.term = state, builtin.NoAction, nil, nil
	m.stack, m.frame, m.parts, m.calls = m.stack[:0], 0, m.parts[:0], m.calls[:0]
	m.captures.forget()
}

func (c *Context) runState(r *routine) {
	defer func() {
		if problem := recover(); problem != nil && problem != (halt{}) {
			panic(problem)
		}
	}()
	c.push(r.locals)
	r.run(c)
}
