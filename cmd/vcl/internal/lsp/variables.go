package lsp

import (
	"iter"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// words yields every word of the cursor's services, in broken statements too.
func (c *cursor) words() iter.Seq[source.Span] {
	return func(yield func(source.Span) bool) {
		for _, p := range c.programs {
			for _, tree := range p.Trees {
				for word := range wordsIn(whole(tree.File)) {
					if !yield(word) {
						return
					}
				}
			}
		}
	}
}

// sameVariable returns each mention of the header or Fastly variable at the cursor.
func (c *cursor) sameVariable() (spans []source.Span) {
	wanted := withoutSubfield(c.text())
	if v, _ := builtin.LookupVariable(wanted); v == nil {
		return nil
	}
	for word := range c.words() {
		if strings.EqualFold(withoutSubfield(word.Text()), wanted) {
			spans = append(spans, word)
		}
	}
	return spans
}

// headers returns the names of the headers that the services mention, then some common ones and Fastly's.
func (c *cursor) headers() (names []string) {
	seen := map[string]bool{}
	add := func(name string) {
		if key := strings.ToLower(name); name != "" && !seen[key] {
			names, seen[key] = append(names, name), true
		}
	}
	for word := range c.words() {
		if _, name, ok := strings.Cut(withoutSubfield(word.Text()), ".http."); ok {
			// What is half typed is no suggestion.
			if !c.isOn(word) {
				add(name)
			}
		}
	}
	for name := range strings.FieldsSeq(commonHeaders) {
		add(name)
	}
	for h := range builtin.SpecialHeaders() {
		add(h.Name)
	}
	return names
}

const commonHeaders = `Accept Accept-Language Authorization Content-Type Location Origin Referer User-Agent`

func withoutSubfield(word string) string {
	header, _, _ := strings.Cut(word, ":")
	return header
}
