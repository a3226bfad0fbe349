package wire

import (
	"strings"
)

// CutHost divides a URL that has lost its scheme into the host and the request
// target. It decodes and tidies nothing, since VCL must see the target as it is.
func CutHost(url string) (host, target string) {
	end := strings.IndexAny(url+"/", "/?")
	return url[:end], "/" + strings.TrimPrefix(url[end:], "/")
}

// A Scheme is what a URL says of TLS.
type Scheme uint8

// The schemes.
const (
	NoScheme Scheme = iota
	HTTP
	HTTPS
)

// CutScheme takes http:// or https://, in any case, off the start of a URL.
func CutScheme(url string) (_ Scheme, rest string) {
	switch name, rest, ok := strings.Cut(url, "://"); {
	case ok && strings.EqualFold(name, "http"):
		return HTTP, rest
	case ok && strings.EqualFold(name, "https"):
		return HTTPS, rest
	}
	return NoScheme, url
}
