package edge

import (
	"strings"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// This file makes the request that vcl_recv sees, for the edge and for those who
// run a subroutine without one.

// BareContext returns a context as vcl_recv would find it on the first node of a
// new edge, but with no backend, and no limit to refuse the request.
func BareContext(host vm.Host, client vm.Client, r *message.Request) *vm.Context {
	c, server := new(vm.Context), serverAt(homePOP, 0)
	c.Reset()
	c.Host, c.Server, c.Client = host, &server, client
	c.Req.XID, c.Req.Generation, c.Route.CacheState = 1, 1, builtin.CacheNone
	readHead(c, r)
	dropLongCookie(&c.Req.Header)
	annotate(c, false)
	return c
}

func readHead(c *vm.Context, r *message.Request) {
	req := &c.Req
	req.Method, req.URL, req.Proto = r.Method, r.URL, r.Proto
	if req.Method == "PURGE" {
		req.Method = purgeMethod
	}
	req.IsPurge = req.Method == purgeMethod
	copyHeader(&req.Header, r.Header)
	req.HostHeader, req.HeaderBytes, req.Start = r.Header.Get(hHost), headSize(r), c.Host.Now()
	c.Route.Visits, c.Route.VisitsHere = countVisits(r.Header, c.Server.POP)
}

// dropLongCookie returns the size of a Cookie that was over the limit, or 0.
// Only this node may say that one was.
func dropLongCookie(h *message.Header) int {
	h.Unset(hCookieOverflow)
	cookie, _ := h.Joined(hCookie)
	if len(cookie) <= builtin.MaxCookie {
		return 0
	}
	h.Unset(hCookie)
	h.Add(hCookieOverflow, "1")
	return len(cookie)
}

// annotate edits the request as Fastly does before vcl_recv.
func annotate(c *vm.Context, atShield bool) {
	h := &c.Req.Header
	c.Charge(h.Size())
	host := strings.ToLower(c.Req.HostHeader)
	for i := range *h {
		if f := &(*h)[i]; f.Name.Is(hHost) {
			f.Value = host
			break
		}
	}
	address := c.ClientAddress()
	if !h.Has(hClientIP) {
		h.Add(hClientIP, address)
	}
	if c.Client.IsTLS {
		if !h.Has(hFastlySSL) {
			h.Add(hFastlySSL, "1")
		}
		appendItem(h, hForwardedFor, address)
		appendItem(h, hForwardedHost, host)
		appendItem(h, hForwardedServer, c.Server.Identity)
	}
	normalizeAcceptEncoding(h, atShield)
}
