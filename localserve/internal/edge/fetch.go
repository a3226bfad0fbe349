package edge

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A fetcher makes bereq, and gets a backend's response to it.
type fetcher struct {
	balancer
	record recorder
	req    *vm.Request
	bereq  *vm.BackendRequest
	beresp *vm.BackendResponse
	upload *upload
	// blockRange is the Range header for a block of segmented caching, or empty.
	blockRange  string
	onFetchNode bool

	// passing says that the response will not be stored.
	passing bool
	// validating says that bereq asks whether the stored object still holds.
	validating bool
	// usualTimeouts are bereq's before VCL could change them.
	usualTimeouts check.Timeouts
}

func (tx *transaction) newFetcher() fetcher {
	return fetcher{
		balancer: tx.host.balancer, record: tx.record,
		req: &tx.Req, bereq: &tx.Bereq, beresp: &tx.Beresp, upload: tx.upload,
		blockRange: blockRange(tx.block, tx.Segment.BlockSize), onFetchNode: tx.Route.OnFetchNode,
	}
}

func (f *fetcher) isBlock() bool { return f.blockRange != "" }

// roundTrip sends bereq to req.backend. A random director tries again when a
// member cannot be reached.
func (f *fetcher) roundTrip() (*message.Response, error) {
	var tried []*check.Backend
	var unreached error
	for {
		backend, err := f.choose(f.req.Backend, tried)
		if err != nil {
			return nil, cmp.Or(unreached, err)
		}
		response, err := f.exchange(backend)
		if !errors.Is(err, message.ConnectionRefused) && !errors.Is(err, message.ConnectTimeout) {
			return response, err
		}
		if tried, unreached = append(tried, backend), err; len(tried) > retriesOf(f.req.Backend) {
			return nil, err
		}
	}
}

// exchange sends bereq to an origin or a shield.
func (f *fetcher) exchange(backend *check.Backend) (*message.Response, error) {
	f.beresp.Backend = backend
	fetch := &message.Fetch{
		Request: message.Request{
			Method: f.bereq.Method, URL: f.bereq.URL, Proto: "HTTP/1.1", Header: f.bereq.Header,
		},
		Backend:  backend,
		Timeouts: f.timeouts(backend),
		Segment:  f.isBlock(),

		MaxReuseIdle: f.bereq.MaxReuseIdle,
	}
	if f.passing || !isGetOrHead(f.req.Method) {
		var err error
		if fetch.Body, err = f.upload.open(); err != nil {
			return nil, err
		}
	}
	if host := vm.OriginHost(backend, fetch.Header); host.Text != fetch.Header.Get(hHost) {
		fetch.Header = fetch.Header.Clone()
		fetch.Header.Set(hHost, host.Text)
	}
	f.bereq.HeaderBytes, f.bereq.BodyBytes = headSize(&fetch.Request), max(fetch.Body.Len(), 0)
	if backend.IsShield() {
		return f.visitShield(backend, &fetch.Request), nil
	}
	start := f.now()
	response, err := f.version.origins[backend.Index].roundTrip(f.node, f.edge.config.Transport, fetch)
	f.record.exchange(fetch, response, err, f.now().Sub(start))
	if err != nil {
		return nil, err
	}
	if err := f.checkResponseLimits(response); err != nil {
		response.Body.Close()
		return nil, err
	}
	return response, nil
}

func (f *fetcher) checkResponseLimits(r *message.Response) error {
	if size := r.Header.Size(); size > builtin.MaxHeaderBytes {
		f.record.overLimit("response header size", "bytes of headers from the backend",
			int64(size), builtin.MaxHeaderBytes)
		return message.ReadError
	}
	if count := len(r.Header); count > builtin.MaxResponseHeaders {
		f.record.overLimit("response header count", "headers from the backend",
			int64(count), builtin.MaxResponseHeaders)
		return message.HeaderOverflow
	}
	return nil
}

// headSize returns how many bytes a request takes in HTTP/1.1 before its body.
func headSize(r *message.Request) int64 {
	return int64(len(r.Method) + len(r.URL) + len(r.Proto) + len("  \r\n\r\n") + r.Header.Size())
}

// receive makes a backend's response beresp.
func (f *fetcher) receive(r *message.Response) backendResponse {
	b := f.beresp
	*b = vm.BackendResponse{
		Status: r.Status, Reason: r.Reason, Header: append(b.Header[:0], r.Header...),
		Backend: b.Backend, Answered: true,
	}
	hopByHop.dropFrom(&b.Header)
	if r.Status != http.StatusPartialContent && r.Status != http.StatusRequestedRangeNotSatisfiable {
		b.Header.Unset(hContentRange)
	}
	return backendResponse{head: b, body: r.Body, record: f.record, passed: f.passing, isBlock: f.isBlock()}
}

// applySaintMode bans the backend for this key on this node, if vcl_fetch asked.
func (f *fetcher) applySaintMode() {
	if f.beresp.SaintMode > 0 {
		f.version.origins[f.beresp.Backend.Index].ban(saintKey{f.node, f.req.Digest}, f.now(), f.beresp.SaintMode)
	}
}
