package testrunner_test

import (
	"fmt"
	"strings"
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

// BenchmarkRows runs a table of 1,000 URLs.
func BenchmarkRows(b *testing.B) {
	var script strings.Builder
	script.WriteString("origin /*\neach path status\n")
	for i := range 1000 {
		fmt.Fprintf(&script, "row /%d 200\n", i)
	}
	script.WriteString("get $path\nexpect resp.status == $status\nend\n")
	for b.Loop() {
		if r := runScript(b, testrunner.Options{}, script.String()); r.Status != report.Passed {
			b.Fatal(printed(b, r))
		}
	}
}
