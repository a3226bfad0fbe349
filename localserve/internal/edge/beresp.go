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

// A backendResponse is what a backend has sent, until the request has decided its fate.
type backendResponse struct {
	// head is beresp, which vcl_fetch may edit.
	head   *vm.BackendResponse
	body   message.Body
	record recorder
	// born is when its age was 0.
	born time.Time
	// passed says that it answers a pass, and isBlock a request for one block.
	passed, isBlock bool
}

// discard closes the body, if nothing has taken it.
func (r *backendResponse) discard() { take(&r.body).Close() }

// readCacheHeaders reads beresp's cache headers, once and before vcl_fetch.
func (r *backendResponse) readCacheHeaders(now time.Time) {
	f := readFreshness(r.head.Header, now)
	r.head.Lifetime, r.born = f.Lifetime, now.Add(-f.age)
	isWantedPart := r.isBlock && r.head.Status == http.StatusPartialContent
	cacheable := isWantedPart || cacheableByDefault(r.head.Status)
	r.head.Cacheable = cacheable && !r.passed
}

// compress honours beresp.gzip and beresp.brotli.
func (r *backendResponse) compress() {
	b := r.head
	if wanted := b.Gzip || b.Brotli; !wanted || !compressible(b.Status, b.Header, r.body) {
		return
	}
	if b.ESI {
		r.record.note("does not compress, since the ESI tags could then not be read")
		return
	}
	with := gzipCoding
	if b.Brotli {
		with = brotliCoding
	}
	r.body = compress(&b.Header, r.body, with)
}

// bodyToCache takes the body in the form that a cache holds.
// After [message.BetweenBytesTimeout], r.body is what came, and may be delivered.
func (r *backendResponse) bodyToCache(memory *cache.Memory, scheduler Scheduler) (*cache.Body, error) {
	if size := r.body.Len(); size > builtin.MaxObject {
		return nil, r.tooLarge(size)
	}
	if r.head.Stream && r.body.Stream != nil {
		r.compress()
		body := cache.NewGrowingBody(r.body.Length)
		stream := take(&r.body).Stream
		// The fetch must outlive this client, since others may be reading too.
		scheduler.Go(func() { memory.Fill(body, stream) })
		return body, nil
	}
	if err := r.readBody(); err != nil {
		return nil, err
	}
	r.compress()
	data := take(&r.body).Bytes
	r.head.Header.Set(hContentLength, strconv.Itoa(len(data)))
	return cache.NewBody(data), nil
}

// readBody brings as much of the body into memory as comes.
func (r *backendResponse) readBody() error {
	data, err := readAll(take(&r.body))
	r.body = message.Body{Bytes: data}
	switch size := int64(len(data)); {
	case errors.Is(err, message.BetweenBytesTimeout):
		r.record.brokenBody(size, err, "what came is delivered as if whole, but not stored")
	case errors.Is(err, message.ObjectTooLarge):
		return r.tooLarge(size)
	case err != nil:
		r.record.brokenBody(size, err, "vcl_error runs with a 503")
	}
	return err
}

func (r *backendResponse) tooLarge(size int64) error {
	r.record.overLimit("object size", "bytes to cache, at least", size, builtin.MaxObject)
	return message.ObjectTooLarge
}

// newObject returns the response as vcl_fetch left it, to be stored for req.
func (r *backendResponse) newObject(req *vm.Request, body *cache.Body, now time.Time) *cache.Object {
	object := r.describe(req, now)
	object.Header, object.Body = r.head.Header.Clone(), body
	return object
}

// newMarker returns the hit-for-pass marker that is stored in place of the response.
func (r *backendResponse) newMarker(req *vm.Request, now time.Time) *cache.Object {
	marker := r.describe(req, now)
	marker.Born, marker.TTL = now, min(max(marker.TTL, minMarkerTTL), maxMarkerTTL)
	marker.StaleIfError, marker.StaleWhileRevalidate = 0, 0
	return marker
}

// describe returns what an object and a marker have in common.
func (r *backendResponse) describe(req *vm.Request, now time.Time) *cache.Object {
	b := r.head
	vary, _ := b.Header.Joined(hVary)
	return &cache.Object{
		Status: b.Status, Reason: b.Reason,
		Variant:       cache.NewVariant(vary, req.Header),
		SurrogateKeys: r.surrogateKeys(),
		// These may be slivers of a large request, which they must not keep alive.
		Host: strings.Clone(req.Header.Get(hHost)), URL: strings.Clone(req.URL),
		Generation: req.Generation,
		Fetched:    now, Born: r.born,
		TTL: b.TTL, StaleIfError: b.StaleIfError, StaleWhileRevalidate: b.StaleWhileRevalidate,
		ESI: b.ESI, PCI: b.PCI, HIPAA: b.HIPAA,
	}
}

// surrogateKeys returns the keys by which the object can be purged.
func (r *backendResponse) surrogateKeys() []string {
	header := r.head.Header.Get(hSurrogateKey)
	if len(header) > builtin.MaxSurrogateKeyHeader {
		r.record.overLimit("surrogate keys", "bytes of Surrogate-Key",
			int64(len(header)), builtin.MaxSurrogateKeyHeader)
		header = header[:strings.LastIndexByte(header[:builtin.MaxSurrogateKeyHeader+1], ' ')+1]
	}
	return slices.DeleteFunc(strings.Fields(header), func(key string) bool {
		if len(key) > builtin.MaxSurrogateKey {
			r.record.overLimit("surrogate keys", "bytes in one key", int64(len(key)), builtin.MaxSurrogateKey)
		}
		return len(key) > builtin.MaxSurrogateKey
	})
}

// renew returns a stored object with the lifetime that this 304 gives it.
func (r *backendResponse) renew(stored *cache.Object, now time.Time) *cache.Object {
	f := readFreshness(r.head.Header, now)
	renewed := *stored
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
	return &renewed
}
