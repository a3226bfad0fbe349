package vm

import (
	"cmp"
	"net/netip"
	"strconv"
	"time"

	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// The engine speaks only this to origins and to itself.
const backendProto = "HTTP/1.1"

func backendVariables() []variable {
	return append(urlVariables("bereq.url", func(c *Context) *string { return &c.Bereq.URL }),
		owned("req.backend", chosenBackend, func(c *Context, b *check.Backend) { c.Req.Backend = b }),
		live("req.backend.healthy", func(c *Context) bool {
			return c.Req.Backend != nil && c.Host.Healthy(c.Req.Backend)
		}),
		live("req.backend.is_cluster", hasClustered),
		live("req.backend.is_origin", func(c *Context) bool {
			return c.Req.Backend != nil && !c.Req.Backend.IsShield()
		}),
		live("req.backend.is_shield", func(c *Context) bool { return c.Req.Backend.IsShield() }),
		askedBackend("req.backend.port", backendPort),

		eachBackend("backend.{NAME}.connections_open", connections),
		eachBackend("backend.{NAME}.connections_used", connections),
		eachBackend("backend.{NAME}.healthy", Host.Healthy),
		eachBackend("director.{NAME}.healthy", Host.Healthy),
		askedBackend("backend.conn.is_tls", (*check.Backend).UsesTLS),
		askedBackend("backend.conn.tls_protocol", func(b *check.Backend) String {
			if b.TLS != nil && b.TLS.MaxVersion != "" {
				return text("TLSv" + b.TLS.MaxVersion)
			}
			return textIf("TLSv1.3", b.UsesTLS())
		}),

		stored("bereq.between_bytes_timeout", func(c *Context) *time.Duration {
			return &c.Bereq.Timeouts.BetweenBytes
		}),
		live("bereq.body_bytes_written", func(c *Context) int64 { return c.Bereq.BodyBytes }),
		live("bereq.bytes_written", func(c *Context) int64 { return c.Bereq.HeaderBytes + c.Bereq.BodyBytes }),
		stored("bereq.connect_timeout", func(c *Context) *time.Duration { return &c.Bereq.Timeouts.Connect }),
		stored("bereq.fetch_timeout", func(c *Context) *time.Duration { return &c.Bereq.Timeouts.Fetch }),
		stored("bereq.first_byte_timeout", func(c *Context) *time.Duration { return &c.Bereq.Timeouts.FirstByte }),
		live("bereq.header_bytes_written", func(c *Context) int64 { return c.Bereq.HeaderBytes }),
		allHeaders(builtin.Bereq),
		live("bereq.is_clustering", hasClustered),
		stored("bereq.max_reuse_idle_time", func(c *Context) *time.Duration { return &c.Bereq.MaxReuseIdle }),
		storedLine("bereq.method", func(c *Context) *string { return &c.Bereq.Method }),
		fixed("bereq.proto", backendProto),

		standIn("beresp.backend.alternate_ips", ""),
		askedBackend("beresp.backend.host", func(b *check.Backend) String {
			return textIf(b.Declared.Host, b.Declared.Host != "")
		}),
		askedBackend("beresp.backend.ip", backendAddress),
		compiled("beresp.backend.name", askedBackendName),
		askedBackend("beresp.backend.port", backendPort),
		standIn("beresp.backend.requests", int64(1)),
		standIn("beresp.backend.src_ip", loopback()),
		standIn("beresp.backend.src_port", int64(49152)),
		stored("beresp.brotli", func(c *Context) *bool { return &c.Beresp.Brotli }),
		stored("beresp.cacheable", func(c *Context) *bool { return &c.Beresp.Cacheable }),
		stored("beresp.do_esi", func(c *Context) *bool { return &c.Beresp.ESI }),
		stored("beresp.do_stream", func(c *Context) *bool { return &c.Beresp.Stream }),
		stored("beresp.gzip", func(c *Context) *bool { return &c.Beresp.Gzip }),
		standIn("beresp.handshake_time_to_origin_ms", int64(1)),
		allHeaders(builtin.Beresp),
		stored("beresp.hipaa", func(c *Context) *bool { return &c.Beresp.HIPAA }),
		standIn("beresp.iam_error", String{}),
		stored("beresp.pci", func(c *Context) *bool { return &c.Beresp.PCI }),
		fixed("beresp.proto", backendProto),
		storedLine("beresp.response", func(c *Context) *string { return &c.Beresp.Reason }),
		stored("beresp.saintmode", func(c *Context) *time.Duration { return &c.Beresp.SaintMode }),
		stored("beresp.stale_if_error", func(c *Context) *time.Duration { return &c.Beresp.StaleIfError }),
		stored("beresp.stale_while_revalidate", func(c *Context) *time.Duration {
			return &c.Beresp.StaleWhileRevalidate
		}),
		storedStatus("beresp.status", func(c *Context) *int { return &c.Beresp.Status }),
		stored("beresp.ttl", func(c *Context) *time.Duration { return &c.Beresp.TTL }),
		standIn("beresp.used_alternate_path_to_origin", false),
	)
}

func loopback() netip.Addr { return netip.AddrFrom4([4]byte{127, 0, 0, 1}) }

// chosenBackend is req.backend, which Fastly has let go of by vcl_log.
func chosenBackend(c *Context) *check.Backend {
	if c.state == builtin.Log {
		return nil
	}
	return c.Req.Backend
}

// askedBackendName is also the older req.backend.name, which alone names a backend that failed.
func askedBackendName(_ *compiler, v *check.Variable) expr[String] {
	evenIfFailed := v.Def.Deprecated
	return func(c *Context) String {
		if !c.Beresp.Answered && !evenIfFailed {
			return String{}
		}
		return c.formatBackend(c.Beresp.Backend)
	}
}

// OriginHost returns the Host that a backend gets of a request with these headers.
func OriginHost(b *check.Backend, h message.Header) String {
	host, sent := h.Lookup(message.NewName("Host"))
	isOrigin := b != nil && b.Director == nil
	if replaced := isOrigin && (!sent || b.AlwaysUseHostHeader); !replaced {
		return textIf(host, sent)
	}
	host = cmp.Or(b.HostHeader, b.Declared.Host)
	return textIf(host, host != "")
}

func connections(h Host, b *check.Backend) int64 { return int64(h.Connections(b)) }

func backendPort(b *check.Backend) int64 {
	switch {
	case b.IsShield() && b.UsesTLS():
		return httpsPort
	case b.IsShield():
		return httpPort
	}
	port, _ := strconv.ParseInt(b.Declared.Port, 10, 64) // 0 for the name of a service
	return port
}

// backendAddress resolves no names, since a test must not depend on the network.
func backendAddress(b *check.Backend) netip.Addr {
	if addr := stdlib.Address(b.Declared.Host); addr.IsValid() {
		return addr
	}
	return loopback()
}

func eachBackend[T any](name string, of func(Host, *check.Backend) T) variable {
	return compiled(name, func(_ *compiler, v *check.Variable) expr[T] {
		return func(c *Context) T { return of(c.Host, v.Backend) }
	})
}

// askedBackend is a fact about the backend that was asked, and zero if none was.
func askedBackend[T any](name string, of func(*check.Backend) T) variable {
	return live(name, func(c *Context) (value T) {
		if b := c.Beresp.Backend; b != nil {
			return of(b)
		}
		return value
	})
}
