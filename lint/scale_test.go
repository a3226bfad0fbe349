package lint_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// BenchmarkGrowth lints generated code at two sizes. The time for each item should not grow.
func BenchmarkGrowth(b *testing.B) {
	for _, shape := range []struct{ name, before, item, after string }{
		{"terms", `set req.http.A = ""`, ` req.http.B "a"`, ";"},
		{"fixes", "", "if (req.http.A) { error 900; }\n", ""},
		{"ignores", "", "set req.grace = 1s; # vcl:ignore deprecated\n", ""},
		{"headers", "", "set req.http.Out-{n} = req.http.In-{n};\n", ""},
		{"one line", "", "set req.grace = 1s; ", ""},
	} {
		for _, items := range []int{1000, 8000} {
			var body strings.Builder
			for n := range items {
				body.WriteString(strings.ReplaceAll(shape.item, "{n}", fmt.Sprint(n)))
			}
			text := stateSub("recv", shape.before+body.String()+shape.after) +
				stateSub("error", "if (obj.status == 900) { set obj.status = 301; }")
			b.Run(fmt.Sprint(shape.name, "/", items), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := lint.Check(project.FromFile(source.New("main.vcl", text))); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*items), "ns/item")
			})
		}
	}
}
