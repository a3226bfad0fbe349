package testrunner_test

import (
	"fmt"
	"testing"

	"github.com/vcl/vcl/testdata/bench"
	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

// BenchmarkThousandScripts runs 1,000 scripts of five requests against one service.
func BenchmarkThousandScripts(b *testing.B) {
	files := map[string]string{"vcl.toml": `main = "main.vcl"`, "main.vcl": bench.Hit}
	for i := range 1000 {
		files[fmt.Sprintf("%d.txtar", i)] = bench.Script
	}
	benchmark(b, folder(b, files), 1000)
}

// BenchmarkLargeService loads a service of 10,500 lines, and runs one script through it.
func BenchmarkLargeService(b *testing.B) {
	dir := folder(b, map[string]string{
		"vcl.toml": `main = "main.vcl"`,
		"main.vcl": bench.Routes(500),
		"a.txtar":  bench.RouteScript,
	})
	benchmark(b, dir, 1)
}

func benchmark(b *testing.B, dir string, tests int) {
	b.ReportAllocs()
	for b.Loop() {
		if got := report.Count(run(b, testrunner.Options{}, dir)); got != (report.Totals{Passed: tests}) {
			b.Fatal(got)
		}
	}
}
