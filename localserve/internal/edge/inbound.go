package edge

import (
	"fmt"
	"net/http"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// maxVisits is how many nodes a request may have passed before it is taken
// for a loop. Fastly does not publish its figure; a shielded fetch passes four.
const maxVisits = 10

// An inboundRequest is a request as it reached a POP, before VCL.
type inboundRequest struct {
	request *message.Request
	client  vm.Client
	// relayed says that the client is one of our own nodes, and shares its trace.
	relayed   bool
	wantsFlow bool
	// authorised marks a purge that needs no key; purgeID says that it was done.
	authorised bool
	purgeID    string
	// outermost is the client's own request, if this is an ESI include.
	// It counts the includes.
	outermost *inboundRequest
	includes  int
}

// Serve answers a client's request.
func (e *Edge) Serve(conn *message.Conn, request *message.Request, responder message.Responder) {
	steer, err := e.readSteering(conn, request)
	tx := begin(environment{e, e.current.Load(), steer.node})
	defer tx.end()
	tx.open(&inboundRequest{request: request, client: steer.client, wantsFlow: steer.wantsFlow}, responder)
	tx.Trace = tx.clientTrace(steer.wantsFlow, tx.Req.XID)
	defer tx.report(&tx.Context)
	defer tx.survive()
	switch {
	case err != nil:
		tx.record.request(request, nil)
		tx.record.fault(err.Error())
		tx.refuse(http.StatusBadRequest, "", err.Error())
	case tx.version == nil:
		tx.record.request(request, nil)
		tx.refuse(http.StatusServiceUnavailable, "", "no service is loaded")
	default:
		tx.serve()
	}
}

// open makes the transaction that of a new request, whose response goes to responder.
func (tx *transaction) open(inbound *inboundRequest, responder message.Responder) {
	tx.Client, tx.Req.XID = inbound.client, tx.edge.requests.Add(1)
	tx.deliverTo(inbound, responder)
}

// serve takes a request that has been opened to its end.
func (tx *transaction) serve() {
	inbound := &tx.delivery.inbound
	tx.readRequest(inbound.request)
	if !inbound.relayed {
		tx.record.request(inbound.request, tx.upload.body.Bytes)
	}
	tx.record.arrival(tx.node)
	tx.setCacheState(builtin.CacheNone)
	if tx.admit() {
		annotate(&tx.Context, inbound.relayed)
		tx.drive(recv)
	}
}

func (tx *transaction) readRequest(r *message.Request) {
	req := &tx.Req
	readHead(&tx.Context, r)
	// The recv macro assigns it too, but a snippet may return before that.
	req.Backend = tx.version.checked.DefaultBackend
	req.Generation = tx.edge.generation.Load()
	tx.upload = newUpload(r.Body)
	req.BodyBytes = max(tx.upload.body.Len(), 0)
	if body := tx.upload.body.Bytes; len(body) <= builtin.MaxRequestBody {
		req.Body = body
	}
}

// admit refuses a request that Fastly would not show to VCL.
func (tx *transaction) admit() bool {
	req := &tx.Req
	if size := dropLongCookie(&req.Header); size > 0 {
		tx.record.overLimit("cookie size", "bytes of Cookie", int64(size), builtin.MaxCookie)
	}
	const overflow = string(message.HeaderOverflow)
	switch size, count := req.Header.Size(), len(req.Header); {
	case len(req.URL) > builtin.MaxURL:
		tx.record.overLimit("URL size", "bytes in the URL", int64(len(req.URL)), builtin.MaxURL)
		tx.refuse(http.StatusRequestURITooLong, "Too long request string", "Too long request string")
	case size > builtin.MaxHeaderBytes:
		tx.record.overLimit("request header size", "bytes of headers", int64(size), builtin.MaxHeaderBytes)
		tx.refuse(http.StatusServiceUnavailable, overflow, overflow)
	case count > builtin.MaxRequestHeaders:
		tx.record.overLimit("request header count", "headers", int64(count), builtin.MaxRequestHeaders)
		tx.refuse(http.StatusServiceUnavailable, overflow, overflow)
	case tx.Route.Visits >= maxVisits:
		tx.record.overLimit("loop", "nodes passed", int64(tx.Route.Visits)+1, maxVisits)
		tx.refuse(http.StatusServiceUnavailable, "Loop detected", "Loop detected")
	case req.ESILevel == 0 && !tx.version.checked.Service.ServesHost(req.HostHeader):
		text := fmt.Sprintf("Fastly error: unknown domain: %s. Add it to the service's domains.", req.HostHeader)
		tx.record.note(text)
		tx.refuse(http.StatusInternalServerError, "Domain Not Found", text)
	default:
		return true
	}
	return false
}
