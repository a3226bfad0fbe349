package lint

import (
	"cmp"
	"slices"
	"sort"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A generated file may have a finding and an ignore comment on each of its
// lines, so the two are matched by binary search and not pair by pair.

// everyRule stands for all rules but "syntax", which cannot be silenced.
const everyRule = "every rule"

type ruleInFile struct {
	file *source.File
	rule string
}

func keysOf(rule string, file *source.File) []ruleInFile {
	if rule == ruleSyntax {
		return nil
	}
	return []ruleInFile{{file, rule}, {file, everyRule}}
}

// findingStarts holds where findings start, in order.
type findingStarts map[ruleInFile][]source.Pos

func startsOf(found diag.List) findingStarts {
	starts := findingStarts{}
	for _, d := range found {
		for _, key := range keysOf(d.Rule, d.Span.File) {
			starts[key] = append(starts[key], d.Span.Start)
		}
	}
	for _, list := range starts {
		slices.Sort(list)
	}
	return starts
}

// silencedBy reports whether ig silences any of the findings.
func (s findingStarts) silencedBy(ig *ignore) bool {
	return slices.ContainsFunc(ig.rules, func(rule string) bool {
		starts := s[ruleInFile{ig.comment.File, rule}]
		i, _ := slices.BinarySearch(starts, ig.covers.From)
		return i < len(starts) && starts[i] <= ig.covers.To
	})
}

// A silence holds the ranges that comments cover, ends included, in the order of
// their starts. Each is extended to end no earlier than the one before.
type silence map[ruleInFile][]parse.Range

func silenceOf(ignores []*ignore) silence {
	s := silence{}
	for _, ig := range ignores {
		for _, rule := range ig.rules {
			key := ruleInFile{ig.comment.File, rule}
			s[key] = append(s[key], ig.covers)
		}
	}
	for _, ranges := range s {
		slices.SortFunc(ranges, func(a, b parse.Range) int { return cmp.Compare(a.From, b.From) })
		for i := 1; i < len(ranges); i++ {
			ranges[i].To = max(ranges[i].To, ranges[i-1].To)
		}
	}
	return s
}

// covers reports whether rule is silenced where at starts.
func (s silence) covers(rule string, at source.Span) bool {
	return slices.ContainsFunc(keysOf(rule, at.File), func(key ruleInFile) bool {
		ranges := s[key]
		after := sort.Search(len(ranges), func(i int) bool { return ranges[i].From > at.Start })
		return after > 0 && at.Start <= ranges[after-1].To
	})
}
