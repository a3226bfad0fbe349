package edge

import (
	"errors"
	"net/netip"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
)

// Replay serves a traced request again, from the same client and on the same
// node. It returns the ID of the new request.
func (e *Edge) Replay(t *trace.Trace, client message.Responder) (id uint64, err error) {
	request := t.Request
	request.Header = request.Header.Clone()
	announced := request.Header.Has(hTransferEncoding) || isOn(request.Header.Get(hContentLength))
	switch v := e.current.Load(); {
	case v == nil:
		return 0, errors.New("no service is loaded")
	case t.Cause != trace.Client:
		return 0, errors.New("only a client's request can be replayed")
	case announced && len(request.Body.Bytes) == 0:
		return 0, errors.New("this request cannot be replayed, since its body was too long to keep")
	}
	node := e.anyNode(e.home)
	if len(t.Events) > 0 && t.Events[0].POP != "" {
		node = e.pop(t.Events[0].POP).node(t.Events[0].Node)
	}
	addr := netip.AddrPortFrom(t.ClientIP, 0)
	from := vm.Client{Addr: addr, Local: loopback(), Requests: 1, IsTLS: t.TLS, Country: t.Country}
	id, _ = e.serveOwn(node, &inboundRequest{request: &request, client: from}, client)
	return id, nil
}

func loopback() netip.AddrPort { return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), 0) }

// serveOwn serves a request that came by no connection.
// It returns the request's ID, and that of its purge if it made one.
func (e *Edge) serveOwn(n *node, inbound *inboundRequest, client message.Responder) (id uint64, purgeID string) {
	tx := begin(environment{e, e.current.Load(), n})
	defer tx.end()
	tx.open(inbound, client)
	tx.Trace = tx.clientTrace(false, tx.Req.XID)
	tx.serve()
	tx.report(&tx.Context)
	return tx.Req.XID, tx.delivery.inbound.purgeID
}
