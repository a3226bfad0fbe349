package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testdata/bench"
)

// BenchmarkService leaves out parsing, which a service does only once.
func BenchmarkService(b *testing.B) {
	for _, n := range []int{5, 500, 5000} {
		text := bench.Routes(n)
		b.Run(fmt.Sprintf("%d_lines", strings.Count(text, "\n")), func(b *testing.B) {
			s := described(text)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, diags := check.Service(s); len(diags) > 0 {
					b.Fatal(diags)
				}
			}
		})
	}
}
