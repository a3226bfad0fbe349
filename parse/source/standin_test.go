package source_test

import (
	"testing"

	"github.com/vcl/vcl/parse/source"
)

func TestStandInsAreSeenThroughEveryRendering(t *testing.T) {
	template := source.New("main.vcl", "a ${b} c")
	once := source.Rendered(template, "a 1 c", []source.Piece{
		{At: 0, Start: 0, End: 2, Copied: true},
		{At: 2, Start: 2, End: 6, StandIn: true},
		{At: 3, Start: 6, End: 8, Copied: true},
	})
	twice := source.Rendered(once, once.Text, []source.Piece{{End: 5, Copied: true}})
	for _, file := range []*source.File{once, twice} {
		for span, want := range map[source.Span]bool{
			file.Span(0, 2): false, file.Span(3, 5): false,
			file.Span(2, 3): true, file.Span(0, 5): true, file.Span(2, 2): true,
		} {
			if span.HasStandIn() != want {
				t.Errorf("%d to %d: HasStandIn is %t", span.Start, span.End, !want)
			}
		}
	}
	if template.HasStandIn() || !twice.HasStandIn() || (source.Span{}).HasStandIn() {
		t.Error("only what was rendered has a stand-in")
	}
}
