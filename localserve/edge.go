// Package localserve runs a Fastly service on this machine.
//
// An [Edge] is the engine: POPs of separate cache nodes that run a checked
// program. Give it one with [Edge.Deploy], and requests with [Edge.ServeConn].
// Its clock, scheduling, randomness, placement and origins are all [Options],
// so tests and real traffic share one engine. A [Server] puts an edge behind
// listeners and reloads it.
package localserve

import (
	"cmp"
	"math/rand/v2"
	"net"
	"time"

	"github.com/vcl/vcl/localserve/internal/edge"
	"github.com/vcl/vcl/localserve/internal/front"
	"github.com/vcl/vcl/localserve/internal/origin"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
)

// What the zero [Options] mean.
const (
	DefaultNodes      = 4
	DefaultCacheBytes = 256 << 20
)

// A Clock tells the time by which objects age.
type Clock interface {
	Now() time.Time
}

// A Scheduler is the only way in which the engine starts work or blocks,
// so one that runs a task at a time makes the engine deterministic.
type Scheduler interface {
	Go(task func())
	// Await returns once ready is closed. What says what is being waited for.
	Await(ready <-chan struct{}, what string)
	Sleep(time.Duration)
}

// Options shape an [Edge]. The zero value is a real one.
type Options struct {
	// Nodes is how many cache nodes a POP has.
	Nodes int
	// FixedPlacement gives each POP five nodes instead: "primary" fetches every
	// object, "secondary" stands in for it, and "1", "2" and "3" only deliver.
	// A request that names no node lands on "1".
	FixedPlacement bool
	// NoClustering makes each delivery node fetch for itself.
	NoClustering bool
	// CacheBytes bounds all the caches together.
	CacheBytes int64
	// purgeToken is what Fastly-Key must be when VCL demands one for a purge.
	// If it is empty, any key will do.
	purgeToken string

	Clock     Clock
	Scheduler Scheduler
	// Rand is used by every request, so it must be as safe for concurrent use
	// as the Scheduler requires.
	Rand      *rand.Rand
	Transport message.Transport

	// Observe gets the trace of each finished request, in that much Detail.
	Detail  trace.Detail
	Observe func(*trace.Trace)
	// Log gets each log line. The endpoint is empty if the line names none.
	Log func(endpoint, line string)
}

// An Edge is every POP of one service. It is safe for concurrent use.
type Edge struct {
	engine *edge.Edge
	store  *vm.Store
}

// New returns an edge with empty caches and no service.
func New(o Options) *Edge {
	config := edge.Config{
		Nodes:          cmp.Or(max(o.Nodes, 0), DefaultNodes),
		FixedPlacement: o.FixedPlacement,
		NoClustering:   o.NoClustering,
		CacheBytes:     cmp.Or(o.CacheBytes, DefaultCacheBytes),
		PurgeToken:     o.purgeToken,
		Now:            time.Now,
		Scheduler:      cmp.Or[Scheduler](o.Scheduler, goroutines{}),
		Rand:           cmp.Or(o.Rand, rand.New(sharedSource{})),
		Transport:      o.Transport,
		Observe:        o.Observe,
		Log:            o.Log,
	}
	if o.Clock != nil {
		config.Now = o.Clock.Now
	}
	if o.Transport == nil {
		config.Transport = origin.New()
	}
	store := vm.NewStore()
	e := &Edge{engine: edge.New(config, store), store: store}
	e.engine.SetDetail(o.Detail)
	return e
}

type goroutines struct{}

func (goroutines) Go(task func())                        { go task() }
func (goroutines) Await(ready <-chan struct{}, _ string) { <-ready }
func (goroutines) Sleep(d time.Duration)                 { time.Sleep(d) }

// sharedSource is the runtime's generator, which needs no lock.
type sharedSource struct{}

func (sharedSource) Uint64() uint64 { return rand.Uint64() }

// Deploy makes a program the one that new requests run. Those in flight finish
// on the old one, and the caches stay. A program with errors is refused with
// its [check.Program.Err], and the old one keeps running.
func (e *Edge) Deploy(program *check.Program) error {
	if err := program.Err(); err != nil {
		return err
	}
	return e.engine.Deploy(program)
}

// Reset empties the caches and undoes every edit, but keeps the program, which
// is far quicker than a new edge. Nothing else may use the edge meanwhile.
func (e *Edge) Reset() {
	e.store.Reset()
	e.engine = e.engine.Fresh()
}

// SetDetail says how much to record of the requests that start from now on.
func (e *Edge) SetDetail(d trace.Detail) { e.engine.SetDetail(d) }

// FixDraws takes chance out of VCL's random functions. A request's first draw
// falls at the first fraction of its range, from 0 to 1, and so on; the last
// fraction serves for all the rest. With no fractions, chance is back.
func (e *Edge) FixDraws(fractions ...float64) { e.store.FixDraws(fractions...) }

// Program returns the deployed program, or nil.
func (e *Edge) Program() *check.Program { return e.engine.Program() }

// Serve answers one request. A client on loopback may steer it with the
// headers Vcl-Node, Vcl-Pop, Vcl-Client-Ip, Vcl-Country, Vcl-Tls and Vcl-Trace.
// Requests from one address and port reach the same node.
func (e *Edge) Serve(conn *message.Conn, request *message.Request, responder message.Responder) {
	e.engine.Serve(conn, request, responder)
}

// ServeConn speaks HTTP/1.1 on conn until it ends, on the caller's goroutine.
func (e *Edge) ServeConn(conn net.Conn) { front.ServeConn(conn, e.engine) }

// PurgeKey purges every object that carries a surrogate key.
func (e *Edge) PurgeKey(key string, soft bool) (id string) { return e.engine.PurgeKey(key, soft) }

// PurgeAll changes req.vcl.generation, so that old cache keys stop matching.
func (e *Edge) PurgeAll() { e.engine.PurgeAll() }

// Health says who decides whether a backend is healthy.
type Health uint8

// The kinds of health.
const (
	Probed = Health(edge.Probed) // its health check does, if it has one
	Up     = Health(edge.Up)
	Down   = Health(edge.Down)
)

// SetHealth sets the health of a backend, or of a shield POP such as "IAD".
func (e *Edge) SetHealth(name string, h Health) error {
	return e.engine.SetHealth(name, edge.Health(h))
}

// RunProbes starts the health checks that are due by the clock.
func (e *Edge) RunProbes() { e.engine.RunProbes() }

// SetItem sets an item of a dictionary, or of any STRING table.
func (e *Edge) SetItem(table, key, value string) error { return e.store.SetItem(table, key, value) }

// DeleteItem deletes an item of a dictionary, or of any STRING table.
func (e *Edge) DeleteItem(table, key string) error { return e.store.DeleteItem(table, key) }

// ACL returns a copy of an ACL's entries.
func (e *Edge) ACL(name string) ([]project.ACLEntry, error) { return e.store.ACL(name) }

// SetACL replaces an ACL's entries.
func (e *Edge) SetACL(name string, entries []project.ACLEntry) error {
	return e.store.SetACL(name, entries)
}

// Override fixes a variable, such as client.geo.country_code, at a value given
// in its string form.
func (e *Edge) Override(variable, value string) error { return e.store.Override(variable, value) }
