package edge

import (
	"net/netip"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// visitShield has another POP run the whole service on bereq, with this node
// as its client. The hop has TLS if the origin has, whatever the client used.
func (f *fetcher) visitShield(director *check.Backend, request *message.Request) *message.Response {
	shield := begin(f.on(f.edge.anyNode(f.edge.pop(director.Director.POP))))
	defer shield.end()
	client := vm.Client{
		Addr:     netip.AddrPortFrom(f.node.addr, f.client.Addr.Port()),
		Local:    netip.AddrPortFrom(shield.node.addr, f.client.Local.Port()),
		Requests: 1,
		IsTLS:    director.UsesTLS(),
		POP:      f.node.POP,
		Country:  f.client.Country,
	}
	var captured captureResponder
	shield.open(&inboundRequest{request: request, client: client, relayed: true}, &captured)
	shield.Trace = f.record.trace()
	f.record.atShield(shield.serve)
	return &captured.response
}
