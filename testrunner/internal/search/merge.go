package search

import (
	"cmp"
	"slices"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// Merge returns a case with all that is special about two. Where they
// disagree, the second has its way.
func Merge(a, b *cases.Case) *cases.Case {
	merged := WithData(a, b)
	merged.Shielded = a.Shielded || b.Shielded
	if len(b.Draws) > 0 {
		merged.Draws = b.Draws
	}
	b = b.With()
	for i := range b.Rounds {
		if i == len(merged.Rounds) {
			merged.Repeat()
		}
		mergeRound(&merged.Rounds[i], &b.Rounds[i])
	}
	for i := len(b.Rounds); i < len(merged.Rounds); i++ {
		mergeRequest(&merged.Rounds[i], b.Last())
	}
	return merged
}

// WithData returns a copy of a case that has another's items, entries and overrides too.
func WithData(c, data *cases.Case) *cases.Case {
	c = c.With()
	for _, item := range data.Items {
		c.SetItem(item)
	}
	for _, o := range data.Overrides {
		c.SetOverride(o)
	}
	for _, entry := range data.Entries {
		if !slices.Contains(c.Entries, entry) {
			c.Entries = append(c.Entries, entry)
		}
	}
	return c
}

func mergeRound(into, from *cases.Round) {
	mergeRequest(into, from)
	into.Advance, into.Parallel = max(into.Advance, from.Advance), max(into.Parallel, from.Parallel)
	into.Down = slices.Compact(slices.Sorted(slices.Values(append(into.Down, from.Down...))))
	into.PurgeKey, into.PurgeAll = cmp.Or(from.PurgeKey, into.PurgeKey), into.PurgeAll || from.PurgeAll
	into.SoftPurge = into.SoftPurge || from.SoftPurge
	mergeAnswer(&into.Answers[0], &from.Answers[0])
	into.Answers = append(into.Answers, from.Answers[1:]...)
}

func mergeRequest(into, from *cases.Round) {
	plain := cases.Plain().Last()
	into.Method = unlessUsual(plain.Method, from.Method, into.Method)
	into.URL.Host = unlessUsual(plain.URL.Host, from.URL.Host, into.URL.Host)
	into.URL.TLS = into.URL.TLS || from.URL.TLS
	path, query := cases.SplitURL(into.URL.Path)
	otherPath, otherQuery := cases.SplitURL(from.URL.Path)
	into.URL.Path = cases.JoinURL(unlessUsual("/", otherPath, path), cases.Query.Merged(query, otherQuery))
	into.IP, into.POP, into.Node = cmp.Or(from.IP, into.IP), cmp.Or(from.POP, into.POP), cmp.Or(from.Node, into.Node)
	if from.Body != nil {
		into.Body = from.Body
	}
	mergeHeader(&into.Header, from.Header)
}

func mergeAnswer(into, from *mock.Rule) {
	into.Status = unlessUsual(cases.PlainAnswer().Status, from.Status, into.Status)
	into.Fail, into.Reason = cmp.Or(from.Fail, into.Fail), cmp.Or(from.Reason, into.Reason)
	if from.Body != nil {
		into.Body = from.Body
	}
	mergeHeader(&into.Header, from.Header)
}

func mergeHeader(into *message.Header, from message.Header) {
	for _, f := range from {
		name := f.Name.String()
		if own, has := cases.Header(*into, name); has && cases.ListIn(name) == cases.Cookies {
			f.Value = cases.Cookies.Merged(own, f.Value)
		}
		cases.SetHeader(into, name, f.Value)
	}
}

// unlessUsual returns preferred unless it is the usual.
func unlessUsual[T comparable](usual, preferred, otherwise T) T {
	if preferred == usual {
		return otherwise
	}
	return preferred
}

// Sequence returns a case in which the last request of b follows all of a.
func Sequence(a, b *cases.Case) *cases.Case {
	return a.With(func(c *cases.Case) { c.Rounds = append(c.Rounds, *b.With().Last()) })
}
