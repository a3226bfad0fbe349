package lsp

import (
	"iter"
	"slices"
	"strings"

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
	var regions []source.Span
	for _, origin := range rendered.Origins() {
		isKnown := slices.ContainsFunc(regions, func(r source.Span) bool {
			return r.File == origin.File && touches(r, origin.Start)
		})
		switch {
		case origin.File == rendered:
			return nil
		case isKnown:
		case isTerraform(origin.File):
			elsewhere := func(body source.Span) bool { return !touches(body, origin.Start) }
			regions = append(regions, slices.DeleteFunc(heredocs(origin.File), elsewhere)...)
		default:
			regions = append(regions, whole(origin.File))
		}
	}
	kept := map[source.Span]bool{}
	for word := range wordsIn(whole(rendered)) {
		kept[word.Original()] = true
	}
	for _, region := range regions {
		words = slices.AppendSeq(words, wordsIn(region))
	}
	return slices.DeleteFunc(words, func(word source.Span) bool { return kept[word] })
}
