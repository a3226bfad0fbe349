package flow

import (
	"sort"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// regions holds, in order, the expanded macros in files of Fastly's output.
type regions map[*source.File][]source.Span

// generatedRegions pairs comments such as "#--FASTLY RECV BEGIN" with their ends.
func generatedRegions(program *check.Program) regions {
	if !program.Generated {
		return nil
	}
	found := regions{}
	for _, tree := range program.Trees {
		depth, start := 0, source.Pos(0)
		for _, comment := range tree.Comments {
			text := strings.TrimSpace(tree.File.Text[comment.From:comment.To])
			switch {
			case !strings.HasPrefix(text, "#--FASTLY"):
			case !strings.HasSuffix(text, "END"):
				if depth++; depth == 1 {
					start = comment.From
				}
			case depth > 0:
				if depth--; depth == 0 {
					found[tree.File] = append(found[tree.File], tree.File.Span(start, comment.To))
				}
			}
		}
	}
	return found
}

// ByFastly reports whether span is in Fastly's code, expanded or our own.
func (g *Graph) ByFastly(span source.Span) bool {
	if span.File == nil || span.File.Builtin {
		return true
	}
	spans := g.generated[span.File]
	i := sort.Search(len(spans), func(i int) bool { return spans[i].End > span.Start })
	return i < len(spans) && spans[i].Start <= span.Start
}
