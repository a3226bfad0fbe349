package values_test

import (
	"testing"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testdata/bench"
)

// BenchmarkAnalyze is the analysis's share of lint's BenchmarkCheck at 10,522 lines.
func BenchmarkAnalyze(b *testing.B) {
	program, _ := check.Service(project.FromFile(source.New("main.vcl", bench.Routes(500))))
	graph := flow.Build(program)
	b.ReportAllocs()
	for b.Loop() {
		values.Analyze(graph, program)
	}
}
