package edge

import (
	"fmt"
	"net/http"
	"runtime/debug"
	"sync"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A transaction is one request on one node.
type transaction struct {
	vm.Context
	edge *Edge
	requestState
	attempt
}

// requestState is what a transaction keeps across restarts.
type requestState struct {
	version *version
	node    *node
	// inbound and responder are the client's side.
	// A fetch node and a background fetch have none.
	inbound   *inboundRequest
	responder message.Responder
	upload    *upload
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
	// ownInbound and response live here to spare a cache hit two allocations.
	ownInbound inboundRequest
	response   message.Response
}

// attempt is what starts afresh at each restart.
type attempt struct {
	// afterHash is where recv decided to go.
	afterHash state
	claim     *cache.Claim
	// stored is what the lookup found on this node, fresh or not.
	stored cache.Copy
	// joined is when the request first joined a waiting list.
	joined cache.Stamp
	// passing says that the response will not be stored.
	passing bool
	// incoming is the backend's body, until the request has decided its fate.
	incoming message.Body
	// validating says that bereq asks whether the stored object still holds.
	validating bool
	// usualTimeouts are bereq's before VCL could change them.
	usualTimeouts check.Timeouts
	outcome       outcome
	answer        answer
}

// An answer is a response on its way to vcl_deliver. Its status and headers
// are in obj.
type answer struct {
	body message.Body
	// born is when its age was 0. It is zero for a synthetic response.
	born time.Time
	// shareable, if it has an object, is the copy that a delivery node may keep.
	shareable   cache.Copy
	passed, esi bool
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
var transactions = sync.Pool{New: func() any { return new(transaction) }}

// begin returns a transaction with an empty request. The caller must end it.
func (e *Edge) begin(v *version, n *node) *transaction {
	tx := transactions.Get().(*transaction)
	tx.Reset()
	tx.edge, tx.version, tx.node = e, v, n
	tx.Host, tx.Server, tx.Trace = tx, &n.Server, nil
	return tx
}

// fork returns a transaction on n with a copy of the request.
func (tx *transaction) fork(n *node) *transaction {
	other := tx.edge.begin(tx.version, n)
	tx.Fork(&other.Context)
	other.Host, other.Server = other, &n.Server
	other.upload, other.block = tx.upload, tx.block
	other.setCacheState(builtin.CacheNone)
	return other
}

// end lets go of all that the transaction holds. It is deferred, so that not
// even a panic strands a waiting list.
func (tx *transaction) end() {
	tx.abandon()
	tx.requestState = requestState{}
	transactions.Put(tx)
}

// abandon drops the present attempt.
func (tx *transaction) abandon() {
	tx.claim.Release()
	tx.incoming.Close()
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

func (tx *transaction) releaseClaim() {
	tx.claim.Release()
	tx.claim = nil
}

// survive is deferred, so that a bug of ours costs one request and says so.
func (tx *transaction) survive() {
	problem := recover()
	if problem == nil {
		return
	}
	text := fmt.Sprintf("vcl has a bug; please report it: %v\n\n%s", problem, debug.Stack())
	tx.Trace.Add(trace.Event{Kind: trace.Fault, Value: text})
	tx.abandon()
	tx.setCacheState(builtin.CacheError)
	if tx.responder != nil {
		tx.refuse(http.StatusInternalServerError, "", text)
	} else if tx.inbound != nil && tx.Resp.End.IsZero() {
		panic(problem) // in the midst of a response: the connection must be cut
	}
}
