// Package edge runs requests through Fastly's states, on POPs of separate nodes.
//
// states.go is Fastly's diagram, one function a state. A request that is
// handed to a fetch node or a shield becomes a second transaction there, with
// a copy of the request, and only a response comes back. Lost writes and
// disagreeing caches follow from that, and are no special case.
//
// A [transaction] only decides where a request goes next. The work is done by
// parts that know nothing of the states:
//
//   - a [cacheEntry] holds the request's key in the node's cache;
//   - a [fetcher] makes bereq, and sends it to the backend that a [balancer] chooses;
//   - a [backendResponse] makes an object of what comes back;
//   - a [delivery] makes resp, and sends it to the client;
//   - a [vclHost] answers what VCL asks of the machine;
//   - a [recorder] writes the trace.
package edge

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
)

// Config is localserve.Options with every default filled in.
type Config struct {
	Nodes          int
	FixedPlacement bool
	NoClustering   bool
	CacheBytes     int64
	PurgeToken     string

	Now       func() time.Time
	Scheduler Scheduler
	Rand      *rand.Rand
	Transport message.Transport
	Observe   func(*trace.Trace)
	Log       func(endpoint, line string)
}

// A Scheduler is the only way in which the engine starts work or blocks.
type Scheduler interface {
	Go(task func())
	Await(ready <-chan struct{}, what string)
	Sleep(time.Duration)
}

// An Edge is every POP of one service. It is safe for concurrent use.
type Edge struct {
	config  Config
	store   *vm.Store
	memory  *cache.Memory
	home    *pop
	current atomic.Pointer[version]

	dates      dateCache
	detail     atomic.Uint32
	generation atomic.Int64
	requests   atomic.Uint64
	purges     atomic.Uint64

	mu      sync.Mutex
	pops    map[string]*pop
	origins map[string]*originState // by name, so that a reload keeps health
}

// A version is a deployed program. A request keeps the one that it began on.
type version struct {
	checked  *check.Program
	compiled *vm.Program
	origins  []*originState // by the backend's index
}

// An environment is what a request runs in, from its start to its end.
type environment struct {
	edge    *Edge
	version *version // nil if no service is loaded
	node    *node
}

func (env environment) now() time.Time { return env.edge.config.Now() }

// on returns the environment of the same request on another node.
func (env environment) on(n *node) environment { return environment{env.edge, env.version, n} }

// New returns an edge with empty caches and no service.
func New(config Config, store *vm.Store) *Edge {
	e := &Edge{
		config:  config,
		store:   store,
		memory:  cache.NewMemory(config.CacheBytes),
		pops:    map[string]*pop{},
		origins: map[string]*originState{},
	}
	e.home = e.pop(homePOP)
	e.generation.Store(1)
	return e
}

// Deploy makes program the one that new requests run.
func (e *Edge) Deploy(program *check.Program) error {
	compiled, err := vm.Compile(program, e.store)
	if err != nil {
		return err
	}
	e.activate(program, compiled)
	return nil
}

// Fresh returns an edge that runs the same program, and has served nothing.
func (e *Edge) Fresh() *Edge {
	fresh := New(e.config, e.store)
	fresh.detail.Store(e.detail.Load())
	if v := e.current.Load(); v != nil {
		fresh.activate(v.checked, v.compiled)
	}
	return fresh
}

func (e *Edge) activate(program *check.Program, compiled *vm.Program) {
	next := &version{checked: program, compiled: compiled}
	for _, backend := range program.Backends {
		next.origins = append(next.origins, e.originFor(backend))
	}
	e.current.Store(next)
}

// Program returns the deployed program, or nil.
func (e *Edge) Program() *check.Program {
	if v := e.current.Load(); v != nil {
		return v.checked
	}
	return nil
}

// SetDetail says how much to record of the requests that start from now on.
func (e *Edge) SetDetail(d trace.Detail) { e.detail.Store(uint32(d)) }
