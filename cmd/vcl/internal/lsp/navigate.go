package lsp

import (
	"cmp"
	"slices"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

func (w *workspace) definition(p *protocol.DefinitionParams) []protocol.Location {
	if c := w.commandCursor(p.TextDocumentPositionParams); c != nil {
		return w.locations(c.definition())
	}
	c := w.cursor(p.TextDocumentPositionParams)
	switch {
	case c == nil:
		return nil
	case c.after("include"):
		return c.locations(c.included())
	case c.after("goto"):
		return c.locations(c.labels())
	}
	var spans []source.Span
	for _, n := range c.named() {
		spans = append(spans, n.NameSpan)
	}
	if spans == nil {
		spans = c.errorJump().otherEnd()
	}
	return c.locations(spans)
}

// included returns the start of the file that the string at the cursor names.
func (c *cursor) included() (starts []source.Span) {
	value, _ := parse.Expression(source.New("", c.text()))
	path, ok := value.(*parse.StringLit)
	if !ok {
		return nil
	}
	for _, p := range c.programs {
		for _, from := range filesOf(p) {
			if !c.usesRegion(from) {
				continue
			}
			if file, err := p.Service.Include(from, path.Value); err == nil {
				starts = append(starts, file.Span(0, 0))
			}
		}
	}
	return starts
}

func (c *cursor) labels() (spans []source.Span) {
	for _, sub := range c.enclosing() {
		for _, body := range sub.Bodies {
			check.Walk(body, func(n check.Node) bool {
				if label, ok := n.(*check.Label); ok && label.Name == c.text() {
					spans = append(spans, label.Span())
				}
				return true
			})
		}
	}
	return spans
}

func (w *workspace) references(p *protocol.ReferenceParams) []protocol.Location {
	return w.mentionsAt(p.TextDocumentPositionParams, p.Context.IncludeDeclaration)
}

func (w *workspace) highlights(p *protocol.DocumentHighlightParams) (marks []protocol.DocumentHighlight) {
	for _, at := range w.mentionsAt(p.TextDocumentPositionParams, true) {
		if at.URI == p.TextDocument.URI {
			marks = append(marks, protocol.DocumentHighlight{Range: at.Range})
		}
	}
	return marks
}

func (w *workspace) mentionsAt(p protocol.TextDocumentPositionParams, declaration bool) []protocol.Location {
	c := w.cursor(p)
	if c == nil {
		return nil
	}
	var spans []source.Span
	for _, n := range c.named() {
		spans = slices.Concat(spans, n.mentions(declaration), n.mentionsLeftOut())
	}
	if len(spans) == 0 && c.token.Kind == parse.Word {
		spans = c.sameVariable()
	}
	if len(spans) == 0 {
		spans = c.errorMentions()
	}
	return c.locations(spans)
}

// locations returns where spans are, in order and each once.
func (a *analysis) locations(spans []source.Span) (locations []protocol.Location) {
	for _, span := range spans {
		if at, ok := a.locate(span); ok {
			locations = append(locations, at)
		}
	}
	slices.SortFunc(locations, compareLocations)
	return slices.Compact(locations)
}

func compareLocations(a, b protocol.Location) int {
	x, y := a.Range.Start, b.Range.Start
	return cmp.Or(cmp.Compare(a.URI, b.URI), cmp.Compare(x.Line, y.Line), cmp.Compare(x.Character, y.Character))
}
