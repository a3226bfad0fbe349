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
