package edge

import (
	"slices"

	"github.com/vcl/vcl/localserve/message"
)

// The headers that the engine itself reads or writes.
var (
	hAcceptEncoding     = message.NewName("Accept-Encoding")
	hAcceptRanges       = message.NewName("Accept-Ranges")
	hAge                = message.NewName("Age")
	hCacheControl       = message.NewName("Cache-Control")
	hCDNLoop            = message.NewName("CDN-Loop")
	hClientIP           = message.NewName("Fastly-Client-IP")
	hCompressHint       = message.NewName("X-Compress-Hint")
	hConnection         = message.NewName("Connection")
	hContentEncoding    = message.NewName("Content-Encoding")
	hContentLength      = message.NewName("Content-Length")
	hContentRange       = message.NewName("Content-Range")
	hContentType        = message.NewName("Content-Type")
	hCookie             = message.NewName("Cookie")
	hCookieOverflow     = message.NewName("Fastly-Cookie-Overflow")
	hDate               = message.NewName("Date")
	hETag               = message.NewName("ETag")
	hExpires            = message.NewName("Expires")
	hFastlyFF           = message.NewName("Fastly-FF")
	hFastlyKey          = message.NewName("Fastly-Key")
	hFastlySSL          = message.NewName("Fastly-SSL")
	hForceShield        = message.NewName("Fastly-Force-Shield")
	hForwardedFor       = message.NewName("X-Forwarded-For")
	hForwardedHost      = message.NewName("X-Forwarded-Host")
	hForwardedServer    = message.NewName("X-Forwarded-Server")
	hHost               = message.NewName("Host")
	hIfModifiedSince    = message.NewName("If-Modified-Since")
	hIfNoneMatch        = message.NewName("If-None-Match")
	hIfRange            = message.NewName("If-Range")
	hLastModified       = message.NewName("Last-Modified")
	hNoShield           = message.NewName("Fastly-No-Shield")
	hOrigAcceptEncoding = message.NewName("Fastly-Orig-Accept-Encoding")
	hPurgeRequiresAuth  = message.NewName("Fastly-Purge-Requires-Auth")
	hRange              = message.NewName("Range")
	hRetryAfter         = message.NewName("Retry-After")
	hServer             = message.NewName("Server")
	hSetCookie          = message.NewName("Set-Cookie")
	hSoftPurge          = message.NewName("Fastly-Soft-Purge")
	hSurrogateControl   = message.NewName("Surrogate-Control")
	hSurrogateKey       = message.NewName("Surrogate-Key")
	hTransferEncoding   = message.NewName("Transfer-Encoding")
	hUpgrade            = message.NewName("Upgrade")
	hVarnish            = message.NewName("X-Varnish")
	hVary               = message.NewName("Vary")
	hVia                = message.NewName("Via")
)

// A nameSet is a few header names.
type nameSet []message.Name

var (
	hopByHop = nameSet{
		hConnection, hTransferEncoding, hUpgrade, message.NewName("Keep-Alive"), message.NewName("TE"),
		message.NewName("Trailer"), message.NewName("Expect"),
		message.NewName("Proxy-Authenticate"), message.NewName("Proxy-Authorization"),
	}
	// narrowing headers could make an origin send less than the whole object.
	narrowing = nameSet{
		hRange, hIfRange, hIfNoneMatch, hIfModifiedSince,
		message.NewName("If-Match"), message.NewName("If-Unmodified-Since"),
	}
	// notModifiedHeaders are all that a 304 keeps of its object.
	notModifiedHeaders = nameSet{
		hDate, hVia, hVarnish, hAge, hETag, hLastModified, hExpires, hCacheControl, hVary,
		hSurrogateControl, hSurrogateKey, message.NewName("Content-Location"),
	}
)

func (s nameSet) holds(f message.Field) bool { return slices.ContainsFunc(s, f.Name.Is) }

// dropFrom removes the set's headers from h.
func (s nameSet) dropFrom(h *message.Header) { *h = slices.DeleteFunc(*h, s.holds) }

// appendItem adds an item to a header that is a list.
func appendItem(h *message.Header, name message.Name, item string) {
	if list, ok := h.Joined(name); ok {
		h.Set(name, list+", "+item)
	} else {
		h.Add(name, item)
	}
}

// copyHeader makes *to a copy of from, in the storage that *to already has.
func copyHeader(to *message.Header, from message.Header) { *to = append((*to)[:0], from...) }
