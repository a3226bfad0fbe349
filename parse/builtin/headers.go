package builtin

import (
	"iter"
	"strings"
)

// A SpecialHeader is a header that Fastly itself writes or acts on.
type SpecialHeader struct {
	Name string
	// Request and Response say what it means in a request and in a response.
	// One that is empty means nothing there.
	Request, Response string
}

// Doc says what the header means in m, or is empty.
func (h *SpecialHeader) Doc(m Message) string {
	if m.IsRequest() {
		return h.Request
	}
	return h.Response
}

// IsRequest reports whether m is req or bereq.
func (m Message) IsRequest() bool { return m == Req || m == Bereq }

// SpecialHeaders yields every special header, in the order of the alphabet.
func SpecialHeaders() iter.Seq[*SpecialHeader] {
	return func(yield func(*SpecialHeader) bool) {
		for i := range specialHeaders {
			if !yield(&specialHeaders[i]) {
				return
			}
		}
	}
}

// LookupSpecialHeader returns the special header called name, in any case, or nil.
func LookupSpecialHeader(name string) *SpecialHeader {
	for h := range SpecialHeaders() {
		if strings.EqualFold(h.Name, name) {
			return h
		}
	}
	return nil
}

const (
	debugOnly   = " Clients see it only if they send Fastly-Debug or Fastly-FF."
	readOnce    = " It is read once, before vcl_fetch: to change the TTL there, set beresp.ttl."
	shieldFirst = " Behind a shield it is a list, with the shield's entry first."
)

var specialHeaders = []SpecialHeader{
	{Name: "Accept-Encoding",
		Request: "Before vcl_recv, Fastly cuts it down to one encoding or none, to store few variants. " +
			"What the client sent is in Fastly-Orig-Accept-Encoding."},
	{Name: "Age",
		Response: "How many seconds the response has spent in caches. Fastly takes it off a max-age."},
	{Name: "Cache-Control",
		Request: "Fastly ignores it: a client cannot ask for a fresh copy.",
		Response: "Its s-maxage, or else max-age, gives the TTL unless Surrogate-Control does. " +
			"Only VCL acts on private and no-store, and no-cache is ignored." + readOnce},
	{Name: "CDN-Loop",
		Request: "Each node that forwards the request adds the word Fastly, so that a loop can be detected."},
	{Name: "Cookie",
		Request: "It is not part of the cache key, and does not stop caching. " +
			"One over 32 KB is removed before vcl_recv, and Fastly-Cookie-Overflow is set."},
	{Name: "ETag",
		Response: "With it, Fastly revalidates an expired object, and answers a client's If-None-Match. " +
			"vcl_fetch does not run on a 304."},
	{Name: "Expires",
		Response: "It gives the TTL if neither Surrogate-Control nor Cache-Control does." + readOnce},
	{Name: "Fastly-Cachetype",
		Request: "The macros of vcl_hit, vcl_miss and vcl_pass set it to HIT, MISS or PASS, on their own node."},
	{Name: "Fastly-Client",
		Request: "Set to 1 on the backend request when the request came from another Fastly node."},
	{Name: "Fastly-Client-IP",
		Request: "The client's address, which a shield sees too. Fastly keeps one that the client sends, " +
			"so set it to client.ip while fastly.ff.visits_this_service and req.restarts are 0."},
	{Name: "Fastly-Cookie-Overflow",
		Request: "Set to 1 when the Cookie header was over 32 KB and has been removed."},
	{Name: "Fastly-Debug",
		Request: "With any value, the response keeps Surrogate-Key and Surrogate-Control, " +
			"and gains the Fastly-Debug-* headers. Any client may send it."},
	{Name: "Fastly-Debug-Digest",
		Response: "A hash of the cache key: it is equal for requests that share an object." + debugOnly},
	{Name: "Fastly-Debug-Path",
		Response: "The nodes that ran vcl_deliver (D) and vcl_fetch (F), and when." + debugOnly},
	{Name: "Fastly-Debug-TTL",
		Response: "For each POP: hit (H) or miss (M), the node, the TTL, the grace and the age." + debugOnly},
	{Name: "Fastly-FF",
		Request: "The Fastly nodes that the request has passed, so it is set on a fetch node and at a shield. " +
			"A client can send it too: test fastly.ff.visits_this_service instead."},
	{Name: "Fastly-Force-Shield",
		Request: "With any value, turns clustering back on after a restart. It does not affect shielding."},
	{Name: "Fastly-Key",
		Request: "The API token of a purge."},
	{Name: "Fastly-No-Shield",
		Request: "With any value, turns clustering off: the delivery node fetches for itself. " +
			"Despite its name, it does not affect shielding."},
	{Name: "Fastly-Orig-Accept-Encoding",
		Request: "Accept-Encoding as the client sent it, before Fastly cut it down."},
	{Name: "Fastly-Orig-Host",
		Request: "Host as the client sent it, when the service's settings override the host."},
	{Name: "Fastly-Purge-Requires-Auth",
		Request: "Set it to 1 in vcl_recv to make a URL purge need an API token. Without it, anyone can purge a URL."},
	{Name: "Fastly-Restart-On-Error",
		Request: "With any value, the macro of vcl_error restarts a 503 once."},
	{Name: "Fastly-Restarts",
		Response: "The boilerplate's vcl_fetch sets it to req.restarts after a restart."},
	{Name: "Fastly-Soft-Purge",
		Request: "Set to 1, it makes a purge mark objects as stale and not remove them."},
	{Name: "Fastly-SSL",
		Request: "Set when the client connected over TLS. A client can send it too: req.is_ssl cannot be forged."},
	{Name: "Fastly-Temp-XFF",
		Request: "The macros of vcl_miss and vcl_pass send it as X-Forwarded-For, or none if it is empty."},
	{Name: "Fastly-Vary-String",
		Request: "The macro of vcl_fetch makes the object vary on it, and that of vcl_deliver hides this."},
	{Name: "Host",
		Request: "With the URL, it is the default cache key. It also chooses the service, at a shield too: " +
			"to send an origin a different one, change bereq.http.Host while req.backend.is_origin."},
	{Name: "Last-Modified",
		Response: "With it, Fastly revalidates an expired object, and answers a client's If-Modified-Since."},
	{Name: "Range",
		Request: "On a miss, Fastly fetches the whole object and cuts the range from it."},
	{Name: "Set-Cookie",
		Response: "Only VCL keeps such a response out of the cache, as the boilerplate's vcl_fetch does. " +
			"Use add, not set, to send several."},
	{Name: "Surrogate-Control",
		Response: "Cache-Control for Fastly alone, and it wins: max-age, stale-while-revalidate and stale-if-error." +
			readOnce + debugOnly},
	{Name: "Surrogate-Key",
		Response: "The keys by which the object can be purged, separated by spaces, as vcl_fetch leaves them. " +
			"A key may have 1 KB, and the header 16 KB." + debugOnly},
	{Name: "Vary",
		Response: "The request headers for whose values separate copies are stored, up to 200 under one key. " +
			"Values are compared as they are, so normalise them in vcl_recv."},
	{Name: "X-Cache",
		Response: "HIT or MISS, from the macro of vcl_deliver. A pass and an error read MISS." + shieldFirst},
	{Name: "X-Cache-Hits",
		Response: "How often the delivery node has served the object." + shieldFirst},
	{Name: "X-Compress-Hint",
		Response: "If it is on, gzip or br, the response is compressed on its way out. It is then removed."},
	{Name: "X-Forwarded-For",
		Request: "Over TLS, Fastly appends the client's address. What comes before that is the client's own claim."},
	{Name: "X-Forwarded-Host",
		Request: "Over TLS, Fastly appends Host to whatever the client sent."},
	{Name: "X-Forwarded-Server",
		Request: "Over TLS, Fastly appends the node's name to whatever the client sent."},
	{Name: "X-Served-By",
		Response: "The delivery node's name, from the macro of vcl_deliver." + shieldFirst},
	{Name: "X-Timer",
		Request:  "When the request began, from the macro of vcl_recv.",
		Response: "When the request began (S), and how many milliseconds it took (VE)."},
	{Name: "X-Varnish",
		Request:  "The ID that each forwarding node gave the request.",
		Response: "The macro of vcl_deliver removes it."},
}
