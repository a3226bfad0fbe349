package edge

import (
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// The bounds on how long a hit-for-pass marker lives.
const (
	minMarkerTTL = 120 * time.Second
	maxMarkerTTL = time.Hour
)

// receive makes a backend's response beresp.
func (tx *transaction) receive(r *message.Response) {
	tx.Beresp = vm.BackendResponse{
		Status:  r.Status,
		Reason:  r.Reason,
		Header:  append(tx.Beresp.Header[:0], r.Header...),
		Backend: tx.Beresp.Backend, Answered: true,
	}
	hopByHop.dropFrom(&tx.Beresp.Header)
	if r.Status != http.StatusPartialContent && r.Status != http.StatusRequestedRangeNotSatisfiable {
		tx.Beresp.Header.Unset(hContentRange)
	}
	tx.incoming = r.Body
}

// readCacheHeaders reads beresp's cache headers, once and before vcl_fetch.
// It returns when the response's age was 0.
func (tx *transaction) readCacheHeaders() (born time.Time) {
	now := tx.Now()
	f := readFreshness(tx.Beresp.Header, now)
	tx.Beresp.Lifetime = f.Lifetime
	isBlock := tx.block > 0 && tx.Beresp.Status == http.StatusPartialContent
	tx.Beresp.Cacheable = !tx.passing && (isBlock || cacheableByDefault(tx.Beresp.Status))
	return now.Add(-f.age)
}

// accept makes beresp the answer, and stores it or a marker if it may.
func (tx *transaction) accept(born time.Time, markerOnly bool) error {
	storable := tx.Beresp.Cacheable && !tx.passing
	if storable && !markerOnly {
		return tx.storeObject(born)
	}
	switch {
	case storable:
		tx.storeMarker()
	case !tx.passing:
		tx.note("stores nothing, since beresp.cacheable is false")
	}
	tx.releaseClaim()
	tx.compressBeresp()
	tx.answerUnstored(born, take(&tx.incoming))
	return nil
}

func (tx *transaction) answerUnstored(born time.Time, body message.Body) {
	b := &tx.Beresp
	tx.Obj = vm.Object{
		Status: b.Status, Reason: b.Reason, Header: append(tx.Obj.Header[:0], b.Header...),
		Lifetime: b.Lifetime, Age: tx.Now().Sub(born), PCI: b.PCI, HIPAA: b.HIPAA,
	}
	tx.answer = answer{body: body, born: born, passed: tx.passing, esi: b.ESI}
}

func (tx *transaction) storeMarker() {
	marker := tx.newObject(tx.Now())
	marker.TTL = min(max(tx.Beresp.TTL, minMarkerTTL), maxMarkerTTL)
	marker.StaleIfError, marker.StaleWhileRevalidate = 0, 0
	tx.keep(marker)
	if tx.Trace != nil {
		tx.recordStore(marker)
		tx.note("stores a hit-for-pass marker for " + marker.TTL.String())
	}
}

func (tx *transaction) storeObject(born time.Time) error {
	if size := tx.incoming.Len(); size > builtin.MaxObject {
		return tx.tooLarge(size)
	}
	var body *cache.Body
	if tx.Beresp.Stream && tx.incoming.Stream != nil {
		tx.compressBeresp()
		body = cache.NewGrowingBody(tx.incoming.Length)
		memory, stream := tx.edge.memory, take(&tx.incoming).Stream
		// The fetch must outlive this client, since others may be reading too.
		tx.edge.config.Scheduler.Go(func() { memory.Fill(body, stream) })
	} else {
		data, err := readAll(take(&tx.incoming))
		switch {
		case errors.Is(err, message.BetweenBytesTimeout):
			tx.reportBrokenBody(int64(len(data)), err, "what came is delivered as if whole, but not stored")
			tx.releaseClaim()
			tx.answerUnstored(born, message.Body{Bytes: data})
			return nil
		case errors.Is(err, message.ObjectTooLarge):
			return tx.tooLarge(int64(len(data)))
		case err != nil:
			tx.reportBrokenBody(int64(len(data)), err, "vcl_error runs with a 503")
			return err
		}
		tx.incoming = message.Body{Bytes: data}
		tx.compressBeresp()
		data = take(&tx.incoming).Bytes
		body = cache.NewBody(data)
		tx.Beresp.Header.Set(hContentLength, strconv.Itoa(len(data)))
	}
	object := tx.newObject(born)
	object.Header, object.Body = tx.Beresp.Header.Clone(), body
	tx.deliverNew(object)
	return nil
}

func (tx *transaction) tooLarge(size int64) error {
	tx.overLimit("object size", "bytes to cache, at least", size, builtin.MaxObject)
	return message.ObjectTooLarge
}

// newObject describes beresp as vcl_fetch left it, without headers or body.
func (tx *transaction) newObject(born time.Time) *cache.Object {
	b := &tx.Beresp
	vary, _ := b.Header.Joined(hVary)
	keys, _ := b.Header.Lookup(hSurrogateKey)
	return &cache.Object{
		Status: b.Status, Reason: b.Reason,
		Variant:       cache.NewVariant(vary, tx.Req.Header),
		SurrogateKeys: tx.surrogateKeys(keys),
		// These may be slivers of a large request, which they must not keep alive.
		Host: strings.Clone(tx.Req.Header.Get(hHost)), URL: strings.Clone(tx.Req.URL),
		Generation: tx.Req.Generation,
		Fetched:    tx.Now(), Born: born,
		TTL: b.TTL, StaleIfError: b.StaleIfError, StaleWhileRevalidate: b.StaleWhileRevalidate,
		ESI: b.ESI, PCI: b.PCI, HIPAA: b.HIPAA,
	}
}

// surrogateKeys returns the keys of a header by which an object can be purged.
func (tx *transaction) surrogateKeys(header string) []string {
	if len(header) > builtin.MaxSurrogateKeyHeader {
		tx.overLimit("surrogate keys", "bytes of Surrogate-Key", int64(len(header)), builtin.MaxSurrogateKeyHeader)
		header = header[:strings.LastIndexByte(header[:builtin.MaxSurrogateKeyHeader+1], ' ')+1]
	}
	return slices.DeleteFunc(strings.Fields(header), func(key string) bool {
		if len(key) > builtin.MaxSurrogateKey {
			tx.overLimit("surrogate keys", "bytes in one key", int64(len(key)), builtin.MaxSurrogateKey)
		}
		return len(key) > builtin.MaxSurrogateKey
	})
}

// keep stores an object on this node, in place of any stale one, and wakes
// those who wait for it.
func (tx *transaction) keep(object *cache.Object) cache.Copy {
	held := cache.Copy{Object: object, Expires: object.Fetched.Add(object.TTL), LastUse: object.Fetched}
	if displaced := tx.node.cache.Store(tx.key(), tx.Req.Header, held); displaced {
		tx.overLimit("variants", "variants of one key", builtin.MaxVariants+1, builtin.MaxVariants)
	}
	tx.stored = cache.Copy{}
	tx.releaseClaim()
	return held
}

func (tx *transaction) deliverNew(object *cache.Object) {
	held := tx.keep(object)
	if tx.Trace != nil {
		tx.recordStore(object)
		tx.note("stores the object for " + object.TTL.String())
	}
	tx.loadObj(held)
	tx.answer.shareable = held // even with no TTL, it may be served stale
}

// refresh renews the stored object after a 304. Its headers stay as they
// were, and vcl_fetch does not run.
func refresh(tx *transaction) state {
	now := tx.Now()
	f := readFreshness(tx.Beresp.Header, now)
	renewed := *tx.stored.Object
	renewed.Fetched, renewed.Born = now, now.Add(-f.age)
	if f.explicit {
		renewed.TTL = f.TTL
	}
	if f.StaleIfError > 0 {
		renewed.StaleIfError = f.StaleIfError
	}
	if f.StaleWhileRevalidate > 0 {
		renewed.StaleWhileRevalidate = f.StaleWhileRevalidate
	}
	take(&tx.incoming).Close()
	tx.outcome.refreshed = true
	tx.setCacheState(builtin.CacheHit)
	tx.deliverNew(&renewed)
	return tx.resumeOnDeliveryNode(deliver)
}
