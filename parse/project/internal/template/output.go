package template

import (
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// An output is rendered text that remembers where each piece came from.
type output struct {
	template *source.File
	text     strings.Builder
	pieces   []source.Piece
}

func (o *output) copy(start, end int) {
	if start < end {
		o.insert(o.template.Text[start:end], start, end)
		o.pieces[len(o.pieces)-1].Copied = true
	}
}

func (o *output) insert(text string, start, end int) {
	if text != "" {
		o.pieces = append(o.pieces, source.Piece{
			At: source.Pos(o.text.Len()), Start: source.Pos(start), End: source.Pos(end),
		})
		o.text.WriteString(text)
	}
}

func (o *output) standIn(text string, start, end int) {
	if text != "" {
		o.insert(text, start, end)
		o.pieces[len(o.pieces)-1].StandIn = true
	}
}

func (o *output) file() *source.File { return source.Rendered(o.template, o.text.String(), o.pieces) }
