package builtin

import "strings"

// Fastly's limits. Sizes are in bytes.
const (
	MaxURL                = 8 << 10
	MaxCookie             = 32 << 10
	MaxHeaderBytes        = 69 << 10 // of all the headers of a request or response
	MaxRequestHeaders     = 255
	MaxResponseHeaders    = 96
	MaxWorkspace          = 256 << 10
	MaxRequestBody        = 8 << 10 // that req.body can read
	MaxSurrogateKey       = 1 << 10
	MaxSurrogateKeyHeader = 16 << 10
	MaxObject             = 20 << 20
	MaxLogLine            = 16 << 10
	MaxVariants           = 200 // stored under one key
	MaxBusyVariants       = 400 // being fetched under one key
	MaxRestarts           = 3
	MaxDictionaryItems    = 1000
	MaxDictionaryKey      = 256  // characters
	MaxDictionaryValue    = 8000 // characters
	MaxACLEntries         = 1000
	MaxFile               = 1 << 20
	MaxService            = 3 << 20
	MaxInlinedCalls       = 25000
	MaxCaptureGroup       = 19
)

// CacheableStatuses returns the statuses that Fastly caches unless VCL says otherwise.
func CacheableStatuses() []int { return []int{200, 203, 300, 301, 302, 404, 410} }

var protectedHeaders = [...]string{
	"Content-Length", "Content-Range", "Expect", "Fastly-FF", "Proxy-Authenticate",
	"Proxy-Authorization", "TE", "Trailer", "Transfer-Encoding", "Upgrade",
}

// IsProtected reports whether VCL is forbidden to write or unset a header.
func IsProtected(header string) bool {
	for _, name := range protectedHeaders {
		if len(name) == len(header) && strings.EqualFold(name, header) {
			return true
		}
	}
	return false
}
