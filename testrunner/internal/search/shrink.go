package search

import (
	"iter"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// maxShrinkTries bounds the cases that one shrinking runs.
const maxShrinkTries = 200

// Shrink returns the least case that it can make of c that still shows something.
func Shrink(c *cases.Case, shows func(*cases.Case) bool) *cases.Case {
	text, _ := c.Text()
	tried := map[string]bool{text: true}
	for smaller := true; smaller; {
		smaller = false
		for edit := range reductions(c) {
			next := c.With(edit)
			text, sayable := next.Text()
			if !sayable || tried[text] || len(tried) > maxShrinkTries {
				continue
			}
			if tried[text] = true; shows(next) {
				c, smaller = next, true
				break
			}
		}
	}
	return c
}

// reductions yields edits that each take one thing out of a case, the largest things first.
func reductions(c *cases.Case) iter.Seq[cases.Edit] {
	edits := []cases.Edit{
		func(c *cases.Case) { c.Healthy = nil },
		func(c *cases.Case) { c.Shielded = false },
		func(c *cases.Case) { c.Draws = c.Draws[:max(len(c.Draws)-1, 0)] },
	}
	if len(c.Rounds) > 1 {
		edits = append(edits, removals(len(c.Rounds), func(c *cases.Case) *[]cases.Round { return &c.Rounds })...)
	}
	edits = slices.Concat(edits,
		removals(len(c.Items), func(c *cases.Case) *[]cases.Item { return &c.Items }),
		removals(len(c.Entries), func(c *cases.Case) *[]cases.Entry { return &c.Entries }),
		removals(len(c.Overrides), func(c *cases.Case) *[]cases.Override { return &c.Overrides }),
		removals(len(c.Healthy), func(c *cases.Case) *[]string { return &c.Healthy }))
	return func(yield func(cases.Edit) bool) {
		for _, edit := range edits {
			if !yield(edit) {
				return
			}
		}
		// Rounds that repeat a request may have to shrink together.
		for i := range c.Rounds {
			for _, reduce := range roundReductions(&c.Rounds[i]) {
				everywhere := func(c *cases.Case) {
					for j := range c.Rounds {
						reduce(&c.Rounds[j])
					}
				}
				if !yield(everywhere) || !yield(func(c *cases.Case) { reduce(&c.Rounds[i]) }) {
					return
				}
			}
		}
	}
}

func removals[T any](count int, list func(*cases.Case) *[]T) (edits []cases.Edit) {
	for i := count - 1; i >= 0; i-- {
		edits = append(edits, func(c *cases.Case) { *list(c) = slices.Delete(*list(c), i, i+1) })
	}
	return edits
}

// roundReductions returns ways to make a round plainer. Each is safe on any other round too.
func roundReductions(s *cases.Round) []func(*cases.Round) {
	edits := []func(*cases.Round){
		func(s *cases.Round) { s.Answers = []mock.Rule{cases.PlainAnswer()} },
		func(s *cases.Round) { s.Advance = 0 },
		func(s *cases.Round) { s.Down = nil },
		func(s *cases.Round) { s.Parallel = 0 },
		func(s *cases.Round) { s.PurgeKey, s.PurgeAll, s.SoftPurge = "", false, false },
		func(s *cases.Round) { s.Method = http.MethodGet },
		func(s *cases.Round) { s.Body = nil },
		func(s *cases.Round) { s.URL.TLS = false },
		func(s *cases.Round) { s.URL.Host = cases.Host },
		func(s *cases.Round) { s.IP = netip.Addr{} },
		func(s *cases.Round) { s.Node = "" },
		func(s *cases.Round) { s.POP = "" },
	}
	for _, reduce := range headerReductions(s.Header) {
		edits = append(edits, func(s *cases.Round) { reduce(&s.Header) })
	}
	for _, url := range shorterURLs(s.URL.Path) {
		longer := s.URL.Path
		edits = append(edits, func(s *cases.Round) {
			if s.URL.Path == longer {
				s.URL.Path = url
			}
		})
	}
	for i, answer := range s.Answers {
		onAnswer := func(reduce func(*mock.Rule)) {
			edits = append(edits, func(s *cases.Round) {
				if i < len(s.Answers) {
					reduce(&s.Answers[i])
				}
			})
		}
		if i > 0 {
			edits = append(edits, func(s *cases.Round) {
				s.Answers = slices.Delete(s.Answers, min(i, len(s.Answers)), min(i+1, len(s.Answers)))
			})
		}
		onAnswer(func(r *mock.Rule) { r.Status, r.Fail, r.Reason = http.StatusOK, "", "" })
		onAnswer(func(r *mock.Rule) { r.Body = nil })
		for _, reduce := range headerReductions(answer.Header) {
			onAnswer(func(r *mock.Rule) { reduce(&r.Header) })
		}
	}
	return edits
}

func headerReductions(h message.Header) (edits []func(*message.Header)) {
	for _, f := range h {
		name := f.Name.String()
		edits = append(edits, func(h *message.Header) { cases.UnsetHeader(h, name) })
		list := cases.ListIn(name)
		if list != cases.Cookies && !strings.HasSuffix(strings.ToLower(name), "-control") {
			continue
		}
		for _, shorter := range withoutEach(list.Split(f.Value)) {
			edits = append(edits, func(h *message.Header) {
				if now, _ := cases.Header(*h, name); now == f.Value && len(shorter) > 0 {
					cases.SetHeader(h, name, list.Join(shorter))
				}
			})
		}
	}
	return edits
}

func shorterURLs(url string) []string {
	path, query := cases.SplitURL(url)
	urls := []string{"/", path, cases.JoinURL("/", query)}
	for _, pairs := range withoutEach(cases.Query.Split(query)) {
		urls = append(urls, cases.JoinURL(path, cases.Query.Join(pairs)))
	}
	for _, segments := range withoutEach(strings.Split(strings.TrimPrefix(path, "/"), "/")) {
		urls = append(urls, cases.JoinURL("/"+strings.Join(segments, "/"), query))
	}
	return urls
}

// withoutEach returns the lists that lack one item of a short list.
func withoutEach(items []string) (lists [][]string) {
	const short = 12
	for i := range items[:min(len(items), short)] {
		lists = append(lists, slices.Delete(slices.Clone(items), i, i+1))
	}
	return lists
}
