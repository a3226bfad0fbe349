package edge

import (
	"errors"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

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

// dropAnswer empties the answer, and obj.
func (tx *transaction) dropAnswer() {
	tx.answer.body.Close()
	tx.answer = answer{}
	tx.Obj = vm.Object{Header: tx.Obj.Header[:0]}
	tx.Resp.Stale, tx.Resp.StaleIsError, tx.Resp.StaleIsRevalidating = false, false, false
}

// loadObj makes a stored object the answer, and obj.
func (tx *transaction) loadObj(held cache.Copy, now time.Time) {
	tx.Obj = vm.Object{
		Status: held.Status,
		Reason: held.Reason,
		Header: append(tx.Obj.Header[:0], held.Header...),
		Lifetime: vm.Lifetime{
			TTL:                  held.Expires.Sub(now),
			StaleIfError:         held.StaleIfError,
			StaleWhileRevalidate: held.StaleWhileRevalidate,
		},
		Hits:      held.Hits,
		Age:       now.Sub(held.Born),
		Entered:   now.Sub(held.Fetched),
		LastUse:   now.Sub(held.LastUse),
		Cacheable: true,
		PCI:       held.PCI,
		HIPAA:     held.HIPAA,
	}
	tx.answer = answer{body: held.Body.Open(tx.edge.config.Scheduler), born: held.Born, esi: held.ESI}
	if held.Fresh(now) {
		tx.answer.shareable = held
	} else {
		tx.entry.countStaleHit(held, now)
	}
}

// keepEdits applies to this node's copy what vcl_hit did to obj.ttl and obj.grace.
// Fastly takes no TTL there but zero.
func (tx *transaction) keepEdits(before vm.Lifetime) {
	if tx.Obj.TTL != before.TTL && tx.Obj.TTL != 0 {
		tx.record.note("ignores the new obj.ttl, since only 0s has an effect in vcl_hit")
		tx.Obj.TTL = before.TTL
	}
	if tx.Obj.Lifetime != before {
		tx.entry.changeLifetime(tx.Obj.TTL-before.TTL, tx.Obj.StaleIfError)
		tx.answer.shareable = tx.entry.stored
	}
}

// accept makes beresp the answer, and stores it or a marker if it may.
func (tx *transaction) accept(markerOnly bool) error {
	switch {
	case tx.incoming.passed:
	case !tx.Beresp.Cacheable:
		tx.record.note("stores nothing, since beresp.cacheable is false")
	case markerOnly:
		tx.store(tx.incoming.newMarker(&tx.Req, tx.now()))
	default:
		return tx.acceptObject()
	}
	tx.incoming.compress()
	tx.answerUnstored()
	return nil
}

// acceptObject stores beresp and makes it the answer, unless its body fails.
func (tx *transaction) acceptObject() error {
	body, err := tx.incoming.bodyToCache(tx.edge.memory, tx.edge.config.Scheduler)
	switch {
	case errors.Is(err, message.BetweenBytesTimeout):
		tx.answerUnstored()
	case err != nil:
		return err
	default:
		tx.deliverNew(tx.incoming.newObject(&tx.Req, body, tx.now()))
	}
	return nil
}

// answerUnstored makes beresp the answer to this request alone.
func (tx *transaction) answerUnstored() {
	tx.entry.release()
	b, in := &tx.Beresp, &tx.incoming
	tx.Obj = vm.Object{
		Status: b.Status, Reason: b.Reason, Header: append(tx.Obj.Header[:0], b.Header...),
		Lifetime: b.Lifetime, Age: tx.now().Sub(in.born), PCI: b.PCI, HIPAA: b.HIPAA,
	}
	tx.answer = answer{body: take(&in.body), born: in.born, passed: in.passed, esi: b.ESI}
}

// deliverNew stores an object, and makes it the answer.
func (tx *transaction) deliverNew(object *cache.Object) {
	held := tx.store(object)
	tx.loadObj(held, tx.now())
	tx.answer.shareable = held // even with no TTL, it may be served stale
}

// store puts an object or a marker in this node's cache.
func (tx *transaction) store(object *cache.Object) cache.Copy {
	held := cache.Copy{Object: object, Expires: object.Fetched.Add(object.TTL), LastUse: object.Fetched}
	if displaced := tx.entry.store(tx.Req.Header, held); displaced {
		tx.record.overLimit("variants", "variants of one key", builtin.MaxVariants+1, builtin.MaxVariants)
	}
	tx.record.stored(object)
	return held
}
