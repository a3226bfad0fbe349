package edge

import (
	"crypto/sha256"
	"errors"
	"net/http"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

// A state does one step of a request and returns the next, or nil at the end.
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
	if action == builtin.NoAction && !tx.isGetOrHead() && tx.Req.Method != purgeMethod {
		action = builtin.ReturnPass
	}
	switch action {
	case builtin.ReturnRestart:
		return restart
	case builtin.ReturnUpgrade:
		return upgrade
	case builtin.ReturnChallenge:
		tx.Trace.Add(trace.Event{Kind: trace.Fault, Value: errChallenge.Error()})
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
	case tx.Req.Segmented && tx.block == 0 && tx.isGetOrHead():
		return segmented
	}
	return lookup
}

func (tx *transaction) isGetOrHead() bool {
	return tx.Req.Method == http.MethodGet || tx.Req.Method == http.MethodHead
}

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
	tx.loadObj(tx.stored)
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
	tx.prepareMiss()
	action, ok := tx.run(builtin.Miss)
	if ok && (action == builtin.ReturnFetch || action == builtin.NoAction) {
		return sendBereq
	}
	tx.releaseClaim()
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
	tx.prepareBereq()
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
	response, err := tx.roundTrip()
	if err != nil {
		return tx.fail(err)
	}
	tx.receive(response)
	if response.Status == http.StatusNotModified && tx.validating {
		return refresh
	}
	return fetch
}

// fetch runs vcl_fetch.
func fetch(tx *transaction) state {
	born := tx.readCacheHeaders()
	action, ok := tx.run(builtin.Fetch)
	if !ok {
		return tx.resumeOnDeliveryNode(abort)
	}
	tx.applySaintMode()
	if action == builtin.NoAction && (!tx.Beresp.Cacheable || tx.Beresp.Header.Has(hSetCookie)) {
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
	if err := tx.accept(born, action == builtin.ReturnPass || action == builtin.ReturnHitForPass); err != nil {
		return tx.fail(err)
	}
	return tx.resumeOnDeliveryNode(deliver)
}

// deliverStale answers with this node's stale object.
func deliverStale(tx *transaction) state {
	if !tx.StaleExists() {
		return tx.fail(message.NoStaleObject)
	}
	tx.releaseClaim()
	take(&tx.incoming).Close()
	tx.setCacheState(builtin.CacheHitStale)
	tx.loadObj(tx.stored)
	tx.Resp.Stale = true
	return tx.resumeOnDeliveryNode(deliver)
}

// synthesize runs vcl_error on a new object.
func synthesize(tx *transaction) state {
	if tx.Req.IsBackgroundFetch {
		return tx.giveUp(builtin.CacheBackgroundError)
	}
	tx.releaseClaim()
	take(&tx.incoming).Close()
	tx.newErrorObject(tx.Raised.Status, tx.Raised.Response)
	action, ok := tx.run(builtin.Error)
	switch {
	case !ok:
		return tx.resumeOnDeliveryNode(abort)
	case action == builtin.ReturnRestart && !tx.outOfRestarts:
		return tx.resumeOnDeliveryNode(restart)
	case action == builtin.ReturnDeliverStale && tx.StaleExists():
		return deliverStale
	case action == builtin.ReturnDeliverStale:
		// Running vcl_error again would only come back here.
		tx.newErrorObject(http.StatusServiceUnavailable, string(message.NoStaleObject))
		tx.writeErrorPage()
	case action != builtin.ReturnDeliver:
		tx.writeErrorPage()
	}
	tx.answerSynthetic()
	return tx.resumeOnDeliveryNode(deliver)
}

// restart starts the request again, on the delivery node and with its req.
func restart(tx *transaction) state {
	tx.abandon()
	if tx.Req.Restarts >= builtin.MaxRestarts {
		tx.overLimit("restarts", "restarts asked for", builtin.MaxRestarts+1, builtin.MaxRestarts)
		tx.outOfRestarts = true
		tx.setCacheState(builtin.CacheNone)
		tx.Raised.Status, tx.Raised.Response = http.StatusServiceUnavailable, ""
		return synthesize
	}
	tx.Restart()
	tx.Route.Clustered = false
	tx.setCacheState(builtin.CacheNone)
	tx.mark(trace.Restart)
	return recv
}

// deliver runs vcl_deliver, and sends the response.
func deliver(tx *transaction) state {
	tx.prepareResp()
	action, ok := tx.run(builtin.Deliver)
	switch {
	case !ok:
		return abort
	case action == builtin.ReturnRestart && !tx.outOfRestarts:
		return restart
	}
	tx.send(tx.finishBody())
	return log
}

// log runs vcl_log, after the last byte has been sent.
func log(tx *transaction) state {
	tx.run(builtin.Log)
	return nil
}
