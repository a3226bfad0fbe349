// Package bench holds the inputs of the project's benchmarks. It is not part of the API.
package bench

import (
	_ "embed"
	"strings"
	"text/template"
)

// Hit is a small caching service, and VarnishHit does the same work on Varnish.
// Both have their origin on port 8000.
var (
	//go:embed hit.vcl
	Hit string
	//go:embed hit.varnish.vcl
	VarnishHit string

	//go:embed routes.tmpl
	routes string
)

// Routes returns a service of 22 lines, and 21 more for each of n routes.
func Routes(n int) string {
	var text strings.Builder
	if err := template.Must(template.New("routes").Parse(routes)).Execute(&text, n); err != nil {
		panic(err) // the template is ours
	}
	return text.String()
}

// Script is a test of five requests that passes against [Hit].
const Script = `origin /* -body page
get /a
expect resp.http.X-Cache == MISS
get /a -node 2
expect resp.http.X-Cache == HIT
get /cart/1
expect fastly_info.state == PASS
advance 2h
get /a
get /a -H 'User-Agent: mobile'
expect resp.http.Device == mobile
`

// RouteScript is a test that passes against [Routes] of four or more.
const RouteScript = `origin /* -body page
get http://www.example.com/section3/hats/1
expect bereq.http.Section == s3-hats
`
