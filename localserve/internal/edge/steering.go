package edge

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/internal/geo"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
)

// The headers by which a developer steers a request, and the one in reply.
var (
	hSteerNode    = message.NewName("Vcl-Node")
	hSteerPOP     = message.NewName("Vcl-Pop")
	hSteerClient  = message.NewName("Vcl-Client-Ip")
	hSteerCountry = message.NewName("Vcl-Country")
	hSteerTLS     = message.NewName("Vcl-Tls")
	hSteerTrace   = message.NewName("Vcl-Trace")
	hFlow         = message.NewName("Vcl-Flow")

	steeringHeaders = nameSet{hSteerNode, hSteerPOP, hSteerClient, hSteerCountry, hSteerTLS, hSteerTrace}
)

// steering is where a request lands, and who it seems to come from.
type steering struct {
	node      *node
	client    vm.Client
	wantsFlow bool
}

// readSteering takes the steering headers out of a request, and obeys them if
// the client is on this machine. Even with an error it names a node.
func (e *Edge) readSteering(conn *message.Conn, request *message.Request) (steering, error) {
	remote := netip.AddrPortFrom(conn.Remote.Addr().Unmap(), conn.Remote.Port())
	s := steering{
		node: e.nodeOfConnection(e.home, remote),
		client: vm.Client{
			Addr: remote, Local: conn.Local, Requests: conn.Requests, IsTLS: conn.TLS != nil, TLS: conn.TLS,
		},
	}
	if !slices.ContainsFunc(request.Header, steeringHeaders.holds) {
		return s, nil
	}
	defer steeringHeaders.dropFrom(&request.Header)
	if !remote.Addr().IsLoopback() {
		return s, nil
	}
	h := request.Header
	s.wantsFlow = isOn(h.Get(hSteerTrace))
	s.client.IsTLS = s.client.IsTLS || isOn(h.Get(hSteerTLS))
	if text, ok := h.Lookup(hSteerClient); ok {
		addr, err := netip.ParseAddr(text)
		if err != nil {
			return s, fmt.Errorf("%s: %q is not an IP address, such as 192.0.2.1", hSteerClient, text)
		}
		s.client.Addr = netip.AddrPortFrom(addr.Unmap(), remote.Port())
	}
	if code, ok := h.Lookup(hSteerCountry); ok {
		if !geo.IsCountry(code) {
			return s, fmt.Errorf("%s: %q is not the code of a country, such as DE or GB", hSteerCountry, code)
		}
		s.client.Country = strings.ToUpper(code)
	}
	if code, ok := h.Lookup(hSteerPOP); ok {
		if !isPOPCode(code) {
			return s, fmt.Errorf("%s: %q is not the code of a POP, such as SYD", hSteerPOP, code)
		}
		s.node = e.nodeOfConnection(e.pop(strings.ToUpper(code)), remote)
	}
	if name, ok := h.Lookup(hSteerNode); ok {
		chosen := s.node.pop.node(name)
		if chosen == nil {
			return s, fmt.Errorf("%s: there is no node %q; choose from %s",
				hSteerNode, name, strings.Join(e.nodeNames(), ", "))
		}
		s.node = chosen
	}
	return s, nil
}

func isOn(value string) bool { return value != "" && value != "0" }

// isPOPCode keeps out the separators of Fastly-FF.
func isPOPCode(code string) bool {
	const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
	return code != "" && len(code) <= 32 && strings.Trim(strings.ToUpper(code), letters) == ""
}
