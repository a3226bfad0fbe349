package source_test

import (
	"fmt"

	"github.com/vcl/vcl/parse/source"
)

func ExampleSpan_Original() {
	template := source.New("main.vcl.tftpl", "error ${status};")
	rendered := source.Rendered(template, "error 900;", []source.Piece{
		{At: 0, Start: 0, End: 6, Copied: true},
		{At: 6, Start: 6, End: 15},
		{At: 9, Start: 15, End: 16, Copied: true},
	})
	status := rendered.Span(6, 9)
	fmt.Println(status.Text(), "comes from", status.Original().Text(), "at", status)
	// Output: 900 comes from ${status} at main.vcl.tftpl:1:7
}
