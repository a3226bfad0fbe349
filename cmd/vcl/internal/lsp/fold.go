package lsp

import (
	"cmp"
	"slices"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/cmd/vcl/internal/sections"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

func (w *workspace) folds(p *protocol.FoldingRangeParams) (folds []protocol.FoldingRange) {
	d := w.codeDocument(p.TextDocument)
	if d == nil {
		return nil
	}
	if d.isScript() {
		for _, section := range sections.Of(d.file) {
			if body := section.Body; body.End > body.Start {
				folds = append(folds, fold(section.Marker.Line(), d.file.Position(body.End-1).Line, ""))
			}
		}
	}
	for _, region := range w.regions(d) {
		folds = append(folds, foldsOf(region)...)
	}
	slices.SortStableFunc(folds, func(a, b protocol.FoldingRange) int { return cmp.Compare(a.StartLine, b.StartLine) })
	return folds
}

func fold(first, last int, kind protocol.FoldingRangeKind) protocol.FoldingRange {
	return protocol.FoldingRange{StartLine: uint32(first - 1), EndLine: uint32(last - 1), Kind: kind}
}

// foldsOf finds blocks, long strings and runs of comments. It goes by tokens,
// so that code which does not parse still folds.
func foldsOf(region source.Span) (folds []protocol.FoldingRange) {
	add := func(first, last int, kind protocol.FoldingRangeKind) {
		if last > first {
			folds = append(folds, fold(first, last, kind))
		}
	}
	var (
		openBraces                []int // their lines
		firstComment, lastComment int   // the lines of the latest run of comments
		lastCode                  int
	)
	for token := range tokensIn(region) {
		first, last := region.File.Position(token.From).Line, region.File.Position(token.To).Line
		if token.Kind == parse.Comment {
			if first == lastCode {
				continue // it belongs to the code before it
			}
			if first > lastComment+1 || lastCode >= lastComment {
				add(firstComment, lastComment, protocol.FoldingRangeKindComment)
				firstComment = first
			}
			lastComment = last
			continue
		}
		lastCode = last
		// The closing line stays in sight, since it may go on with an else.
		switch innermost := len(openBraces) - 1; {
		case token.Kind == parse.LeftBrace:
			openBraces = append(openBraces, first)
		case token.Kind == parse.RightBrace && innermost >= 0:
			add(openBraces[innermost], first-1, "")
			openBraces = openBraces[:innermost]
		case token.Kind == parse.LongString:
			add(first, last-1, "")
		}
	}
	add(firstComment, lastComment, protocol.FoldingRangeKindComment)
	return folds
}
