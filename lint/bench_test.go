package lint_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testdata/bench"
)

// BenchmarkCheck parses, checks and runs every rule.
func BenchmarkCheck(b *testing.B) {
	for _, routes := range []int{5, 500, 5000} {
		text := bench.Routes(routes)
		b.Run(fmt.Sprintf("%d_lines", strings.Count(text, "\n")), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				result, err := lint.Check(project.FromFile(source.New("main.vcl", text)))
				if err != nil || result.Diagnostics.Worst() == diag.Error {
					b.Fatal(err, result.Diagnostics)
				}
			}
		})
	}
}
