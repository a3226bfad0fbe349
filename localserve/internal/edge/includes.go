package edge

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/internal/esi"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

// Fastly does not say where it stops. Without both bounds, a page that
// includes itself twice would never end.
const (
	maxIncludeDepth = 5
	maxIncludes     = 256 // for one client request
)

// An includer replaces the ESI tags of one page.
type includer struct {
	environment
	record recorder
	// inbound and req are the page's request, before and after VCL.
	inbound *inboundRequest
	req     *vm.Request
}

// expand replaces the tags in body, and corrects its header.
func (in includer) expand(header *message.Header, body message.Body) message.Body {
	if header.Has(hContentEncoding) {
		in.record.note("finds no ESI tags, since the body is compressed")
		return body
	}
	if body.Len() == 0 {
		return body
	}
	page, err := readAll(body)
	if err != nil {
		return brokenBody(err)
	}
	var out []byte
	for part := range esi.Parts(page, in.req.ESIInsideCDATA) {
		if part.Src != "" {
			if part.Text, err = in.include(part.Src); err != nil {
				return brokenBody(err)
			}
		}
		if out = append(out, part.Text...); len(out) > builtin.MaxObject {
			in.record.overLimit("page size", "bytes after ESI, at least", int64(len(out)), builtin.MaxObject)
			return brokenBody(message.ObjectTooLarge)
		}
	}
	header.Set(hContentLength, strconv.Itoa(len(out)))
	return message.Body{Bytes: out}
}

// include fetches src by a new request on this node, whatever its status.
func (in includer) include(src string) ([]byte, error) {
	top := in.inbound
	if top.outermost != nil {
		top = top.outermost
	}
	switch top.includes++; {
	case in.req.ESILevel >= maxIncludeDepth:
		in.record.overLimit("ESI depth", "levels of includes", maxIncludeDepth+1, maxIncludeDepth)
		return nil, nil
	case top.includes == maxIncludes+1:
		in.record.overLimit("ESI count", "includes", maxIncludes+1, maxIncludes)
		fallthrough
	case top.includes > maxIncludes:
		return nil, nil
	}
	// The headers are the client's own: VCL edits each request for itself.
	request := &message.Request{Method: http.MethodGet, Proto: in.req.Proto, Header: in.inbound.request.Header.Clone()}
	narrowing.dropFrom(&request.Header)
	nameSet{hAcceptEncoding, hContentLength, hTransferEncoding}.dropFrom(&request.Header)
	host, url := resolveInclude(in.req.URL, src)
	if request.URL = url; host != "" {
		request.Header.Set(hHost, host)
	}

	var captured captureResponder
	inner := begin(in.environment)
	defer inner.end()
	inner.open(&inboundRequest{request: request, client: in.inbound.client, outermost: top}, &captured)
	inner.Req.ESILevel, inner.Req.TopURL = in.req.ESILevel+1, in.req.URL
	inner.Trace = in.childTrace(in.record.trace(), trace.Include, inner.Req.XID)
	inner.serve()
	inner.report(&inner.Context)
	return readAll(captured.response.Body)
}

// resolveInclude returns the host that src names, if any, and its URL.
func resolveInclude(parent, src string) (host, url string) {
	if scheme, rest := wire.CutScheme(src); scheme != wire.NoScheme {
		return wire.CutHost(rest)
	}
	if strings.HasPrefix(src, "/") {
		return "", src
	}
	path, _, _ := strings.Cut(parent, "?")
	return "", path[:strings.LastIndexByte(path, '/')+1] + src
}
