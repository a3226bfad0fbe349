package edge

import (
	"crypto/sha256"
	"errors"
	"net/http"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

// A state does one part of a request and returns the next, or nil at the end.
//
// The checker refuses illegal returns, so each switch's default is the state's
// usual exit, and also what falling off the end of the subroutine does.
type state func(*transaction) state

var errChallenge = errors.New("return(challenge) needs Fastly's bot management, which cannot run locally")

// recv runs vcl_recv. Even a pass or an error goes through hash.
func recv(tx *transaction) state {
	action, ok := tx.run(builtin.Recv)
	if !ok {
		return abort
	}
	if action == builtin.NoAction && !isGetOrHead(tx.Req.Method) && tx.Req.Method != purgeMethod {
		action = builtin.ReturnPass
	}
	switch action {
	case builtin.ReturnRestart:
		return restart
	case builtin.ReturnUpgrade:
		return upgrade
	case builtin.ReturnChallenge:
		tx.record.fault(errChallenge.Error())
		tx.Abort = errChallenge
		return abort
	case builtin.ReturnError:
		tx.afterHash = synthesize
	case builtin.ReturnPass, builtin.ReturnPipe:
		tx.afterHash = pass
	default:
		tx.afterHash = tx.lookupKind()
	}
	return hash
}

func (tx *transaction) lookupKind() state {
	switch {
	case tx.Req.Method == purgeMethod:
		return purge
	case tx.Req.Segmented && tx.block == 0 && isGetOrHead(tx.Req.Method):
		return segmented
	}
	return lookup
}

func isGetOrHead(method string) bool { return method == http.MethodGet || method == http.MethodHead }

// hash runs vcl_hash.
func hash(tx *transaction) state {
	action, ok := tx.run(builtin.Hash)
	if !ok {
		return abort
	}
	if action == builtin.NoAction {
		for _, part := range [...]string{tx.Req.URL, tx.Req.Header.Get(hHost)} {
			tx.Req.Hash = append(append(tx.Req.Hash, part...), '#')
		}
	}
	tx.Req.Digest = sha256.Sum256(tx.Req.Hash)
	return tx.afterHash
}

// hit runs vcl_hit on what the lookup found.
func hit(tx *transaction) state {
	tx.loadObj(tx.entry.stored, tx.entry.lookedUp)
	before := tx.Obj.Lifetime
	action, ok := tx.run(builtin.Hit)
	if !ok {
		return tx.resumeOnDeliveryNode(abort)
	}
	tx.keepEdits(before)
	switch action {
	case builtin.ReturnPass:
		return pass
	case builtin.ReturnError:
		return synthesize
	case builtin.ReturnRestart:
		return tx.resumeOnDeliveryNode(restart)
	}
	return tx.resumeOnDeliveryNode(deliver)
}

// miss runs vcl_miss. The transaction holds the key's claim, so every exit
// but fetch must release it, or the waiting list would never wake.
func miss(tx *transaction) state {
	tx.setCacheState(builtin.CacheMiss)
	tx.fetcher = tx.newFetcher()
	tx.fetcher.prepareMiss(tx.entry.stored.Object)
	action, ok := tx.run(builtin.Miss)
	if fetches := action == builtin.ReturnFetch || action == builtin.NoAction; ok && fetches {
		return sendBereq
	}
	tx.entry.release()
	switch {
	case !ok:
		return tx.resumeOnDeliveryNode(abort)
	case action == builtin.ReturnPass:
		return pass
	case action == builtin.ReturnDeliverStale:
		return deliverStale
	}
	return synthesize
}

// pass runs vcl_pass. Nothing that it fetches is stored.
func pass(tx *transaction) state {
	if tx.Req.IsBackgroundFetch {
		return tx.giveUp(builtin.CacheBackgroundPass)
	}
	if tx.outcome.result != builtin.CacheHitPass {
		tx.setCacheState(builtin.CachePass)
	}
	tx.bypassCache()
	tx.fetcher = tx.newFetcher()
	tx.fetcher.preparePass()
	action, ok := tx.run(builtin.Pass)
	tx.setCacheState(builtin.CachePass)
	switch {
	case !ok:
		return tx.resumeOnDeliveryNode(abort)
	case action == builtin.ReturnError:
		return synthesize
	}
	return sendBereq
}

// sendBereq asks the backend. Any well-formed response leads to vcl_fetch, a 5xx too,
// except a 304 that confirms the stored object.
func sendBereq(tx *transaction) state {
	response, err := tx.fetcher.roundTrip()
	if err != nil {
		return tx.fail(err)
	}
	tx.incoming = tx.fetcher.receive(response)
	if response.Status == http.StatusNotModified && tx.fetcher.validating {
		return refresh
	}
	return fetch
}

// fetch runs vcl_fetch.
func fetch(tx *transaction) state {
	tx.incoming.readCacheHeaders(tx.now())
	action, ok := tx.run(builtin.Fetch)
	if !ok {
		return tx.resumeOnDeliveryNode(abort)
	}
	tx.fetcher.applySaintMode()
	if action == builtin.NoAction && passesByDefault(&tx.Beresp) {
		action = builtin.ReturnPass
	}
	switch action {
	case builtin.ReturnDeliverStale:
		return deliverStale
	case builtin.ReturnError:
		return synthesize
	case builtin.ReturnRestart:
		return tx.resumeOnDeliveryNode(restart)
	}
	if err := tx.accept(action == builtin.ReturnPass || action == builtin.ReturnHitForPass); err != nil {
		return tx.fail(err)
	}
	return tx.resumeOnDeliveryNode(deliver)
}

// passesByDefault reports whether a vcl_fetch that falls off its end passes.
func passesByDefault(beresp *vm.BackendResponse) bool {
	return !beresp.Cacheable || beresp.Header.Has(hSetCookie)
}

// refresh renews the stored object after a 304. Its headers stay as they
// were, and vcl_fetch does not run.
func refresh(tx *transaction) state {
	renewed := tx.incoming.renew(tx.entry.stored.Object, tx.now())
	tx.incoming.discard()
	tx.outcome.refreshed = true
	tx.setCacheState(builtin.CacheHit)
	tx.deliverNew(renewed)
	return tx.resumeOnDeliveryNode(deliver)
}

// deliverStale answers with this node's stale object.
func deliverStale(tx *transaction) state {
	if !tx.host.StaleExists() {
		return tx.fail(message.NoStaleObject)
	}
	tx.entry.release()
	tx.incoming.discard()
	tx.setCacheState(builtin.CacheHitStale)
	tx.loadObj(tx.entry.stored, tx.now())
	tx.Resp.Stale = true
	return tx.resumeOnDeliveryNode(deliver)
}

// fail leads to vcl_error with the 503 that Fastly gives for err.
func (tx *transaction) fail(err error) state {
	if tx.Trace != nil {
		tx.record.note("fails with 503: " + err.Error())
	}
	tx.Raised.Status, tx.Raised.Response = http.StatusServiceUnavailable, string(message.FailureOf(err))
	return synthesize
}

// synthesize runs vcl_error on a new object.
func synthesize(tx *transaction) state {
	if tx.Req.IsBackgroundFetch {
		return tx.giveUp(builtin.CacheBackgroundError)
	}
	tx.entry.release()
	tx.incoming.discard()
	tx.newErrorObject(tx.Raised.Status, tx.Raised.Response)
	action, ok := tx.run(builtin.Error)
	switch {
	case !ok:
		return tx.resumeOnDeliveryNode(abort)
	case action == builtin.ReturnRestart && !tx.outOfRestarts:
		return tx.resumeOnDeliveryNode(restart)
	case action == builtin.ReturnDeliverStale && tx.host.StaleExists():
		return deliverStale
	case action == builtin.ReturnDeliverStale:
		// Running vcl_error again would only come back here.
		tx.newErrorObject(http.StatusServiceUnavailable, string(message.NoStaleObject))
		writeErrorPage(&tx.Context)
	case action != builtin.ReturnDeliver:
		writeErrorPage(&tx.Context)
	}
	tx.answerSynthetic()
	return tx.resumeOnDeliveryNode(deliver)
}

// restart starts the request again, on the delivery node and with its req.
func restart(tx *transaction) state {
	tx.abandon()
	if tx.Req.Restarts >= builtin.MaxRestarts {
		tx.record.overLimit("restarts", "restarts asked for", builtin.MaxRestarts+1, builtin.MaxRestarts)
		tx.outOfRestarts = true
		tx.setCacheState(builtin.CacheNone)
		tx.Raised.Status, tx.Raised.Response = http.StatusServiceUnavailable, ""
		return synthesize
	}
	tx.Restart()
	tx.Route.Clustered = false
	tx.setCacheState(builtin.CacheNone)
	tx.record.mark(trace.Restart)
	return recv
}

// deliver runs vcl_deliver, and sends the response.
func deliver(tx *transaction) state {
	tx.delivery.prepareResp(&tx.Obj, &tx.answer)
	action, ok := tx.run(builtin.Deliver)
	switch {
	case !ok:
		return abort
	case action == builtin.ReturnRestart && !tx.outOfRestarts:
		return restart
	}
	tx.delivery.send(tx.delivery.finishBody(&tx.answer))
	return log
}

// log runs vcl_log, after the last byte has been sent.
func log(tx *transaction) state {
	tx.run(builtin.Log)
	return nil
}
