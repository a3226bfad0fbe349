package edge

import (
	"net/netip"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
)

// visitShield has another POP run the whole service on bereq, with this node
// as its client. The hop has TLS if the origin has, whatever the client used.
func (tx *transaction) visitShield(director *check.Backend, request *message.Request) *message.Response {
	shield := tx.edge.begin(tx.version, tx.edge.anyNode(tx.edge.pop(director.Director.POP)))
	defer shield.end()
	shield.Trace, shield.Req.XID = tx.Trace, tx.edge.requests.Add(1)
	client := vm.Client{
		Addr:     netip.AddrPortFrom(tx.node.addr, tx.Client.Addr.Port()),
		Local:    netip.AddrPortFrom(shield.node.addr, tx.Client.Local.Port()),
		Requests: 1,
		IsTLS:    director.UsesTLS(),
		POP:      tx.node.POP,
		Country:  tx.Client.Country,
	}
	shield.Client = client

	var captured captureResponder
	tx.mark(trace.ShieldEnter)
	var here trace.Place
	if tx.Trace != nil {
		here = tx.Trace.Here
	}
	shield.serve(&inboundRequest{request: request, client: client, relayed: true}, &captured)
	if tx.Trace != nil {
		tx.Trace.Here = here
	}
	tx.mark(trace.ShieldLeave)
	return &captured.response
}
