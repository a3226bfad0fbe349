package vm

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/vcl/vcl/localserve/internal/geo"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

const httpPort, httpsPort = 80, 443

func platformVariables() []variable {
	rows := []variable{
		standIn("fastly.ddos_detected", false),
		stored("fastly.error", func(c *Context) *String { return &c.lastError }),
		counted("fastly.ff.visits_this_pop", func(c *Context) int { return c.Route.VisitsHere }),
		counted("fastly.ff.visits_this_pop_this_service", func(c *Context) int { return c.Route.VisitsHere }),
		counted("fastly.ff.visits_this_service", func(c *Context) int { return c.Route.Visits }),
		standIn("fastly.is_staging", false),

		live("fastly_info.edge.is_tls", isTLS),
		live("fastly_info.h2.fingerprint", func(c *Context) String {
			return textIf("1:65536;4:6291456|15663105|0|m,a,s,p", isHTTP2(c))
		}),
		standIn("fastly_info.h2.is_push", false),
		counted("fastly_info.h2.stream_id", func(c *Context) int {
			if !isHTTP2(c) {
				return 0
			}
			return 2*c.Client.Requests - 1 // a client's streams are odd
		}),
		live("fastly_info.host_header", func(c *Context) string { return c.Req.HostHeader }),
		live("fastly_info.is_cluster_edge", hasClustered),
		live("fastly_info.is_cluster_shield", isOnFetchNode),
		live("fastly_info.is_h2", isHTTP2),
		standIn("fastly_info.is_h3", false),
		standIn("fastly_info.oh_fingerprint", "local"),
		live("fastly_info.request_id", func(c *Context) string {
			return fmt.Sprintf("%08x%016x", uint32(c.Req.Start.Unix()), c.Req.XID)
		}),
		live("fastly_info.state", func(c *Context) string { return string(c.Route.CacheState) }),
		standIn("fastly_info.version", "local"),

		derived("server.billing_region", "server.datacenter", func(pop string) string {
			return geo.LookupPOP(pop).Billing
		}),
		live("server.datacenter", func(c *Context) string { return c.Server.POP }),
		live("server.hostname", func(c *Context) string { return c.Server.Hostname }),
		live("server.identity", func(c *Context) string { return c.Server.Identity }),
		live("server.ip", func(c *Context) netip.Addr { return c.Client.Local.Addr().Unmap() }),
		derived("server.pop", "server.datacenter", same[string]),
		counted("server.port", func(c *Context) int {
			if c.Client.IsTLS {
				return httpsPort
			}
			return httpPort
		}),
		derived("server.region", "server.datacenter", func(pop string) string { return geo.LookupPOP(pop).Region }),

		counted("workspace.bytes_free", func(c *Context) int { return max(builtin.MaxWorkspace-c.used, 0) }),
		fixed("workspace.bytes_total", int64(builtin.MaxWorkspace)),
		live("workspace.overflowed", func(c *Context) bool { return c.overflowed }),
	}
	for window := int64(10); window <= 60; window += 10 {
		rows = append(rows, counterVariable("bucket", window, (*tally).bucket))
	}
	for _, window := range [...]int64{1, 10, 60} {
		rows = append(rows, counterVariable("rate", window, (*tally).rate))
	}
	return rows
}

func isHTTP2(c *Context) bool { return strings.HasPrefix(c.Req.Proto, "HTTP/2") }

func counterVariable[T any](measure string, window int64, of func(t *tally, now, window int64) T) variable {
	return compiled(fmt.Sprintf("ratecounter.{NAME}.%s.%ds", measure, window),
		func(cc *compiler, v *check.Variable) expr[T] {
			counter := cc.data.counters[v.Counter.Name]
			return func(c *Context) T {
				t := counter.lastCounted(c)
				return of(&t, c.Host.Now().Unix(), window)
			}
		})
}
