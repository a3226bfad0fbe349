package vm

import (
	"testing"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testdata/bench"
)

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
	p, w, c := compileService(b, bench.Hit), newWorld(), new(Context)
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
	checked := valid(b)(check.Service(serviceOf(bench.Routes(500))))
	b.ReportAllocs()
	for b.Loop() {
		deploy(b, checked, NewStore()).build(false)
	}
}

func BenchmarkRun10500Lines(b *testing.B) {
	p, w, c := compileService(b, bench.Routes(500)), newWorld(), new(Context)
	hit(p, w, c, nil) // which compiles the patterns
	b.ReportAllocs()
	for b.Loop() {
		hit(p, w, c, nil)
	}
}
