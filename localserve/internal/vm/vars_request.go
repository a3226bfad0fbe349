package vm

import (
	"cmp"
	"crypto/md5"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

func requestVariables() []variable {
	return append(urlVariables("req.url", func(c *Context) *string { return &c.Req.URL }),
		fixed("LF", "\n"),
		stored("esi.allow_inside_cdata", func(c *Context) *bool { return &c.Req.ESIInsideCDATA }),
		compiled("re.group.{N}", func(_ *compiler, v *check.Variable) expr[String] {
			return func(c *Context) String { return c.group(v.Group) }
		}),
		live("req.body", requestBody),
		live("req.body.base64", func(c *Context) string { return base64.StdEncoding.EncodeToString(c.Req.Body) }),
		live("req.body_bytes_read", func(c *Context) int64 { return c.Req.BodyBytes }),
		live("req.bytes_read", func(c *Context) int64 { return c.Req.HeaderBytes + c.Req.BodyBytes }),
		standIn("req.customer_id", "LocalCustomer000000000"),
		live("req.digest", func(c *Context) string { return fmt.Sprintf("%X", c.Req.Digest[:]) }),
		live("req.digest.ratio", func(c *Context) float64 {
			return float64(binary.BigEndian.Uint64(c.Req.Digest[:])>>11) / (1 << 53)
		}),
		stored("req.enable_range_on_pass", func(c *Context) *bool { return &c.Req.RangeOnPass }),
		stored("req.enable_segmented_caching", func(c *Context) *bool { return &c.Req.Segmented }),
		stored("req.esi", func(c *Context) *bool { return &c.Req.ESI }),
		counted("req.esi_level", func(c *Context) int { return c.Req.ESILevel }),
		owned("req.hash", func(c *Context) string { return string(c.Req.Hash) }, addToHash),
		stored("req.hash_always_miss", func(c *Context) *bool { return &c.Req.AlwaysMiss }),
		stored("req.hash_ignore_busy", func(c *Context) *bool { return &c.Req.IgnoreBusy }),
		live("req.header_bytes_read", func(c *Context) int64 { return c.Req.HeaderBytes }),
		allHeaders(builtin.Req),
		live("req.is_background_fetch", func(c *Context) bool { return c.Req.IsBackgroundFetch }),
		live("req.is_clustering", isOnFetchNode),
		live("req.is_esi_subreq", func(c *Context) bool { return c.Req.ESILevel > 0 }),
		derived("req.is_ipv6", "client.ip", netip.Addr.Is6),
		live("req.is_purge", func(c *Context) bool { return c.Req.IsPurge }),
		live("req.is_ssl", isTLS),
		stored("req.max_stale_if_error", func(c *Context) *time.Duration { return &c.Req.MaxStaleIfError }),
		stored("req.max_stale_while_revalidate", func(c *Context) *time.Duration {
			return &c.Req.MaxStaleWhileRevalidate
		}),
		storedLine("req.method", func(c *Context) *string { return &c.Req.Method }),
		live("req.postbody", postBody),
		live("req.proto", func(c *Context) string { return c.Req.Proto }),
		live("req.protocol", func(c *Context) string {
			if c.Client.IsTLS {
				return "https"
			}
			return "http"
		}),
		derived("req.qs", "req.url.qs", same[string]),
		counted("req.restarts", func(c *Context) int { return c.Req.Restarts }),
		standIn("req.service_id", ServiceID),
		live("req.topurl", func(c *Context) String { return textIf(c.Req.TopURL, c.Req.ESILevel > 0) }),
		compiled("req.vcl", vclName),
		live("req.vcl.generation", func(c *Context) int64 { return c.Req.Generation }),
		compiled("req.vcl.md5", func(cc *compiler, _ *check.Variable) expr[string] {
			return func(*Context) string { return cc.sourceDigest() }
		}),
		standIn("req.vcl.version", int64(1)),
		live("req.xid", func(c *Context) string { return c.formatInteger(int64(c.Req.XID)) }),
	)
}

func isTLS(c *Context) bool         { return c.Client.IsTLS }
func isOnFetchNode(c *Context) bool { return c.Route.OnFetchNode }
func hasClustered(c *Context) bool  { return c.Route.Clustered }

func addToHash(c *Context, part string) {
	if c.fits(len(c.Req.Hash) + len(part)) {
		c.Req.Hash = append(append(c.Req.Hash, part...), '#')
	}
}

func requestBody(c *Context) string {
	body, _, _ := strings.Cut(string(c.Req.Body), "\x00")
	return body
}

func postBody(c *Context) string {
	mediaType := c.Req.Header.Get(message.NewName("Content-Type"))
	if c.Req.Method != http.MethodPost || !hasPrefixFold(mediaType, "application/x-www-form-urlencoded") {
		return ""
	}
	return requestBody(c)
}

// allHeaders is a collection such as req.headers, which is meant for std.count.
func allHeaders(m builtin.Message) variable {
	return live(m.String()+".headers", func(c *Context) string {
		var lines []string
		for _, line := range *c.headers(m) {
			lines = append(lines, line.Name.String()+": "+line.Value)
		}
		return strings.Join(lines, "\n")
	})
}

func vclName(cc *compiler, _ *check.Variable) expr[string] {
	service, version := as[string](cc.named("req.service_id").read()), as[int64](cc.named("req.vcl.version").read())
	return func(c *Context) string {
		return fmt.Sprintf("%s.%d_%d-%s", service(c), version(c), c.Req.Generation, cc.sourceDigest())
	}
}

// digestSource returns the way to the MD5 of the user's files.
func digestSource(p *check.Program) func() string {
	return sync.OnceValue(func() string {
		sum := md5.New()
		for _, tree := range p.Trees {
			_, _ = io.WriteString(sum, tree.File.Text) // a hash cannot fail
		}
		return hex.EncodeToString(sum.Sum(nil))
	})
}

// urlVariables returns a URL and its parts, none of which is decoded or normalised.
func urlVariables(name string, at func(*Context) *string) []variable {
	part := func(suffix string, of func(url string) string) variable {
		return live(name+suffix, func(c *Context) string { return of(*at(c)) })
	}
	return []variable{
		storedLine(name, at),
		part(".path", stdlib.RemoveQuery),
		part(".qs", func(url string) string {
			_, query, _ := strings.Cut(url, "?")
			return query
		}),
		part(".dirname", func(url string) string {
			path := stdlib.RemoveQuery(url)
			return cmp.Or(path[:max(strings.LastIndexByte(path, '/'), 0)], "/")
		}),
		part(".basename", urlBase),
		part(".ext", func(url string) string {
			base := urlBase(url)
			if dot := strings.LastIndexByte(base, '.'); dot >= 0 {
				return base[dot+1:]
			}
			return ""
		}),
	}
}

func urlBase(url string) string {
	path := stdlib.RemoveQuery(url)
	return path[strings.LastIndexByte(path, '/')+1:]
}
