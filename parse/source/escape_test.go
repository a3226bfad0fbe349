package source

import "testing"

func TestEscapeFitsThePlace(t *testing.T) {
	written := New("main.tf", `"log \"a\";"`)
	f := Rendered(written, `log "a";`, []Piece{
		{At: 0, Start: 1, End: 5, Copied: true, Escaping: TerraformString},
		{At: 4, Start: 5, End: 7, Escaping: TerraformString},
		{At: 5, Start: 7, End: 8, Copied: true, Escaping: TerraformString},
		{At: 6, Start: 8, End: 10, Escaping: TerraformString},
		{At: 7, Start: 10, End: 11, Copied: true, Escaping: TerraformString},
	})
	literal := f.Span(4, 7)
	if got, want := literal.Escape(`"\.${x}"`), `\"\\.$${x}\"`; got != want || !literal.Editable() {
		t.Errorf("got %s, want %s; editable %t", got, want, literal.Editable())
	}
}

func TestOriginalLeadsIntoAnIncludedFile(t *testing.T) {
	template, included := New("main.tftpl", "a ${file()} z"), New("part.vcl", "one two")
	f := Rendered(template, "a one two z", []Piece{
		{At: 0, Start: 0, End: 2, Copied: true},
		{At: 2, Start: 0, End: 7, Copied: true, From: included},
		{At: 9, Start: 11, End: 13, Copied: true},
	})
	for span, want := range map[Span]string{
		f.Span(6, 9): "part.vcl:1:5 two", f.Span(6, 11): "part.vcl:1:5 two",
		f.Span(0, 11): "main.tftpl:1:1 " + template.Text,
	} {
		if got := span.String() + " " + span.Original().Text(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
