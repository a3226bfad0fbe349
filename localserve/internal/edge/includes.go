package edge

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/internal/esi"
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

// expandIncludes replaces a page's ESI tags.
func (tx *transaction) expandIncludes(body message.Body) message.Body {
	if tx.Resp.Header.Has(hContentEncoding) {
		tx.note("finds no ESI tags, since the body is compressed")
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
	for part := range esi.Parts(page, tx.Req.ESIInsideCDATA) {
		if part.Src != "" {
			if part.Text, err = tx.include(part.Src); err != nil {
				return brokenBody(err)
			}
		}
		if out = append(out, part.Text...); len(out) > builtin.MaxObject {
			tx.overLimit("page size", "bytes after ESI, at least", int64(len(out)), builtin.MaxObject)
			return brokenBody(message.ObjectTooLarge)
		}
	}
	tx.Resp.Header.Set(hContentLength, strconv.Itoa(len(out)))
	return message.Body{Bytes: out}
}

// include fetches src by a new request on this node, whatever its status.
func (tx *transaction) include(src string) ([]byte, error) {
	top := tx.inbound
	if top.outermost != nil {
		top = top.outermost
	}
	switch top.includes++; {
	case tx.Req.ESILevel >= maxIncludeDepth:
		tx.overLimit("ESI depth", "levels of includes", maxIncludeDepth+1, maxIncludeDepth)
		return nil, nil
	case top.includes == maxIncludes+1:
		tx.overLimit("ESI count", "includes", maxIncludes+1, maxIncludes)
		fallthrough
	case top.includes > maxIncludes:
		return nil, nil
	}
	// The headers are the client's own: VCL edits each request for itself.
	request := &message.Request{Method: http.MethodGet, Proto: tx.Req.Proto, Header: tx.inbound.request.Header.Clone()}
	narrowing.dropFrom(&request.Header)
	nameSet{hAcceptEncoding, hContentLength, hTransferEncoding}.dropFrom(&request.Header)
	host, url := resolveInclude(tx.Req.URL, src)
	if request.URL = url; host != "" {
		request.Header.Set(hHost, host)
	}

	var captured captureResponder
	inner := tx.edge.begin(tx.version, tx.node)
	defer inner.end()
	inner.Client, inner.Req.XID = tx.inbound.client, tx.edge.requests.Add(1)
	inner.Req.ESILevel, inner.Req.TopURL = tx.Req.ESILevel+1, tx.Req.URL
	inner.Trace = tx.childTrace(trace.Include, inner.Req.XID)
	inner.serve(&inboundRequest{request: request, client: tx.inbound.client, outermost: top}, &captured)
	inner.report()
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
