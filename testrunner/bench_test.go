package testrunner_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/project"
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

// The search is measured on the service in $VCL_BENCH_SERVICE, or else on one of 1,000 lines.
func searched(b *testing.B) (target testrunner.Target, text string) {
	path := os.Getenv("VCL_BENCH_SERVICE")
	if path == "" {
		path = filepath.Join(folder(b, map[string]string{"main.vcl": bench.Routes(47)}), "main.vcl")
	}
	main, err := os.ReadFile(path)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	return testrunner.Target{Path: path}, string(main)
}

func BenchmarkGenerate(b *testing.B) {
	target, _ := searched(b)
	for b.Loop() {
		if suite, err := (testrunner.Search{}).Generate(b.Context(), target); err != nil || suite.Reached == 0 {
			b.Fatal(suite, err)
		}
	}
}

func BenchmarkAudit(b *testing.B) {
	target, _ := searched(b)
	for b.Loop() {
		if _, _, err := (testrunner.Search{}).Audit(b.Context(), target); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkDiff compares a service with itself after a refusal has been added to it.
func BenchmarkDiff(b *testing.B) {
	before, text := searched(b)
	after := before
	const refusal = "sub vcl_recv { if (req.url ~ \"^/private/\") { error 403; } }\n"
	after.Files = project.Disk().WithBuffers(map[string]string{before.Path: refusal + text})
	for b.Loop() {
		if found, err := (testrunner.Search{}).Diff(b.Context(), before, after, nil); err != nil ||
			len(found.Proofs()) == 0 {
			b.Fatal(found, err)
		}
	}
}
