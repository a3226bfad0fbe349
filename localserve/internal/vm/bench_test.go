package vm

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

const typicalService = `
backend origin { .host = "127.0.0.1"; }
sub vcl_recv {
  #FASTLY recv
  if (req.url ~ "^/(admin|cart)/") { return(pass); }
  set req.url = regsub(req.url, "[?&]utm_[a-z]+=[^&]*$", "");
  set req.http.Device = if(req.http.User-Agent ~ "(?i)mobile", "mobile", "desktop");
  unset req.http.Cookie;
  return(lookup);
}
sub vcl_deliver {
  #FASTLY deliver
  set resp.http.Device = req.http.Device;
  return(deliver);
}`

// routedService has about fourteen lines a route.
func routedService(routes int) string {
	var subs, calls strings.Builder
	for i := range routes {
		fmt.Fprintf(&subs, `sub route_%[1]d {
  declare local var.plan STRING;
  if (req.url.path ~ "^/part%[1]d/([a-z]+)$" && req.http.Host == "example.com") {
    set req.http.Part = "p%[1]d-" re.group.1;
    set var.plan = req.http.Cookie:plan%[1]d;
    if (var.plan == "gold" || req.http.Authorization) {
      set req.http.Slug = regsuball(req.url.basename, "[^a-z]+", "-");
    } else {
      error 601 "moved";
    }
    log "route %[1]d " req.url;
  }
}
`, i)
		fmt.Fprintf(&calls, "  call route_%d;\n", i)
	}
	return subs.String() + "sub vcl_recv {\n" + calls.String() + "}\n"
}

var userAgentName = message.NewName("User-Agent")

// hit runs the states of a cache hit.
func hit(p *Program, w *world, c *Context, story *trace.Trace) {
	w.request(c)
	c.Trace, c.Req.URL, c.Route.CacheState = story, "/news/today?page=2", "HIT"
	c.Req.Header.Add(userAgentName, "Mozilla/5.0 (X11; Linux x86_64)")
	for _, state := range [...]builtin.State{builtin.Recv, builtin.Hash, builtin.Hit, builtin.Deliver, builtin.Log} {
		p.Run(c, state)
	}
}

func TestHitSeldomAllocates(t *testing.T) {
	// Patterns are left out: their scratch space is pooled, and the race detector drains pools.
	p, w, c := compileService(t, `backend origin { .host = "127.0.0.1"; }`), newWorld(), new(Context)
	expect(t, "whole allocations a hit", testing.AllocsPerRun(100, func() { hit(p, w, c, nil) }), 0)
	must(t, c.Abort)
	expect(t, "X-Cache", c.Resp.Header.Get(message.NewName("X-Cache")), "HIT")
}

func BenchmarkHit(b *testing.B) {
	p, w, c := compileService(b, typicalService), newWorld(), new(Context)
	b.Run("plain", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			hit(p, w, c, nil)
		}
	})
	b.Run("traced", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			hit(p, w, c, &trace.Trace{Detail: trace.Statements})
		}
	})
}

func BenchmarkCompile10500Lines(b *testing.B) {
	checked := valid(b)(check.Service(serviceOf(routedService(750))))
	b.ReportAllocs()
	for b.Loop() {
		deploy(b, checked, NewStore()).build(false)
	}
}

func BenchmarkRun10500Lines(b *testing.B) {
	p, w, c := compileService(b, routedService(750)), newWorld(), new(Context)
	hit(p, w, c, nil) // which compiles the patterns
	b.ReportAllocs()
	for b.Loop() {
		hit(p, w, c, nil)
	}
}
