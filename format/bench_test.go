package format_test

import (
	"strings"
	"testing"

	"github.com/vcl/vcl/format"
	"github.com/vcl/vcl/parse/source"
)

func BenchmarkFile(b *testing.B) {
	text := read(b, "testdata/statements.vcl")
	file := source.New("large.vcl", strings.Repeat(text, 10_000/strings.Count(text, "\n")))
	b.SetBytes(int64(len(file.Text)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := format.File(file, format.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
