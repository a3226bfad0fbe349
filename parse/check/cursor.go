package check

import (
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/internal/ascii"
	"github.com/vcl/vcl/parse/source"
)

// A cursor is a reporter that knows which file is being read. A syntax node
// holds only offsets, and the cursor makes a span of them.
type cursor struct {
	*reporter
	file *source.File
}

// enter makes f the current file, and returns the one to go back to.
func (cu *cursor) enter(f *source.File) (previous *source.File) {
	previous, cu.file = cu.file, f
	return previous
}

func (cu *cursor) span(n parse.Node) source.Span { return cu.file.Span(n.Pos(), n.End()) }

// at returns n's span in the form that a checked node embeds.
func (cu *cursor) at(n parse.Node) node { return node{cu.span(n)} }

// firstWord returns the keyword that opens n.
func (cu *cursor) firstWord(n parse.Node) source.Span {
	end := n.Pos()
	for end < n.End() && ascii.IsLetter(cu.file.Text[end]) {
		end++
	}
	return cu.file.Span(n.Pos(), end)
}
