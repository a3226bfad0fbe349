package edge

import (
	"fmt"
	"net/http"
	"runtime/debug"
	"sync"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/parse/builtin"
)

// A transaction is one request on one node.
type transaction struct {
	vm.Context
	host   vclHost
	record recorder
	requestState
	attempt
}

// requestState is what a transaction keeps across restarts.
type requestState struct {
	environment
	// delivery is zero on a fetch node and in a background fetch, which have no client.
	delivery delivery
	upload   *upload
	// block is the part of the object that an inner request of segmented
	// caching is after, from 1.
	block int64
	// sender is the delivery node's transaction, on a fetch node.
	sender *transaction
	// standIn marks the secondary, fetching for the key's own primary.
	standIn bool
	// outOfRestarts is set once a restart has been refused.
	outOfRestarts bool
	// resume is the state with which the delivery node goes on.
	resume state
}

// attempt is what starts afresh at each restart. Each part is zero until a state needs it.
type attempt struct {
	// afterHash is where recv decided to go.
	afterHash state
	entry     cacheEntry
	fetcher   fetcher
	incoming  backendResponse
	outcome   outcome
	answer    answer
}

// An outcome is fastly_info.state in parts.
type outcome struct {
	result                       builtin.CacheState
	refreshed, waited, clustered bool
}

func (o outcome) cacheState() builtin.CacheState {
	s := o.result
	if o.refreshed {
		s = s.Refreshed()
	}
	if o.waited {
		s = s.Waited()
	}
	if o.clustered {
		s = s.Clustered()
	}
	return s
}

// transactions serves every edge. The runtime holds on to a pool for two
// collections, so one inside an edge would keep each finished test's alive.
var transactions = sync.Pool{New: func() any { return newTransaction() }}

// newTransaction connects the parts that last from one request to the next.
func newTransaction() *transaction {
	tx := new(transaction)
	tx.record = recorder{&tx.Context}
	tx.host = vclHost{
		balancer: balancer{digest: &tx.Req.Digest, client: &tx.Client},
		req:      &tx.Req, entry: &tx.entry, delivery: &tx.delivery,
	}
	return tx
}

// begin returns a transaction with an empty request. The caller must end it.
func begin(env environment) *transaction {
	tx := transactions.Get().(*transaction)
	tx.Reset()
	tx.environment, tx.host.environment = env, env
	tx.Host, tx.Server = &tx.host, &env.node.Server
	return tx
}

// fork returns a transaction on n with a copy of the request.
func (tx *transaction) fork(n *node) *transaction {
	other := begin(tx.on(n))
	tx.Fork(&other.Context)
	other.upload, other.block = tx.upload, tx.block
	other.setCacheState(builtin.CacheNone)
	return other
}

// end lets go of all that the transaction holds. It is deferred, so that not
// even a panic strands a waiting list.
func (tx *transaction) end() {
	tx.abandon()
	tx.requestState, tx.host.environment = requestState{}, environment{}
	transactions.Put(tx)
}

// abandon drops the present attempt.
func (tx *transaction) abandon() {
	tx.entry.release()
	tx.incoming.discard()
	tx.answer.body.Close()
	tx.attempt = attempt{}
}

// drive runs states until there is none left for this node.
func (tx *transaction) drive(next state) {
	for next != nil {
		next = next(tx)
	}
}

// run runs a state's subroutine. It returns false if the request is beyond saving.
func (tx *transaction) run(s builtin.State) (builtin.Action, bool) {
	action := tx.version.compiled.Run(&tx.Context, s)
	return action, tx.Abort == nil
}

// setCacheState sets the first part of fastly_info.state.
func (tx *transaction) setCacheState(result builtin.CacheState) {
	tx.outcome.result = result
	tx.Route.CacheState = tx.outcome.cacheState()
}

func (tx *transaction) key() cache.Key { return cache.Key{Digest: tx.Req.Digest, Block: tx.block} }

// survive is deferred, so that a bug of ours costs one request and says so.
func (tx *transaction) survive() {
	problem := recover()
	if problem == nil {
		return
	}
	text := fmt.Sprintf("vcl has a bug; please report it: %v\n\n%s", problem, debug.Stack())
	tx.record.fault(text)
	tx.abandon()
	tx.setCacheState(builtin.CacheError)
	if tx.delivery.isPending() {
		tx.refuse(http.StatusInternalServerError, "", text)
	} else if tx.delivery.hasClient() && tx.Resp.End.IsZero() {
		panic(problem) // in the midst of a response: the connection must be cut
	}
}
