package lsp

import (
	"iter"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// mentionsLeftOut returns the words that spell n in the branches of templates
// that their values did not choose, which the checker never saw.
func (n name) mentionsLeftOut() (spans []source.Span) {
	for word := range wordsLeftOut(n.program) {
		if n.keyword == localKeyword && !declaresNear(n, word) {
			continue
		}
		if word.Text() == n.Name || strings.Contains(word.Text(), n.keyword+"."+n.Name+".") {
			spans = append(spans, narrowed(word, n.Name))
		}
	}
	return spans
}

// declaresNear reports whether word lies in the subroutine or snippet that declares a local.
func declaresNear(local name, word source.Span) bool {
	contains := func(outer, inner source.Span) bool {
		outer, inner = outer.Original(), inner.Original()
		return outer.File == inner.File && touches(outer, inner.Start)
	}
	for _, sub := range subsOf(local.program) {
		if contains(sub.Span, local.NameSpan) {
			return contains(sub.Span, word)
		}
	}
	return local.NameSpan.Original().File == word.File
}

// wordsLeftOut yields the words of a program's templates that are not in what was rendered.
func wordsLeftOut(p *check.Program) iter.Seq[source.Span] {
	return func(yield func(source.Span) bool) {
		for _, tree := range p.Trees {
			for _, word := range leftOutOf(tree.File) {
				if !yield(word) {
					return
				}
			}
		}
	}
}

func leftOutOf(rendered *source.File) (words []source.Span) {
	from := whole(rendered).Original()
	if from.File == rendered {
		return nil
	}
	regions := []source.Span{whole(from.File)}
	if isTerraform(from.File) {
		regions = slices.DeleteFunc(heredocs(from.File), func(body source.Span) bool { return !touches(body, from.Start) })
	}
	kept := map[source.Pos]bool{}
	for token := range parse.Tokens(rendered) {
		kept[rendered.Span(token.From, token.To).Original().Start] = true
	}
	for _, region := range regions {
		words = slices.AppendSeq(words, wordsIn(region))
	}
	return slices.DeleteFunc(words, func(word source.Span) bool { return kept[word.Start] })
}
