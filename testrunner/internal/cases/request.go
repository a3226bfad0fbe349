package cases

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/message"
)

// SetHeader gives a header a value, and keeps its place if it has one.
func SetHeader(h *message.Header, name, value string) {
	key := message.NewName(name)
	if i := slices.IndexFunc(*h, func(f message.Field) bool { return f.Name.Is(key) }); i >= 0 {
		(*h)[i].Value = value
	} else {
		h.Add(key, value)
	}
}

// UnsetHeader removes a header.
func UnsetHeader(h *message.Header, name string) { h.Unset(message.NewName(name)) }

// Header returns all the lines of a header, joined, and whether there are any.
func Header(h message.Header, name string) (string, bool) { return h.Joined(message.NewName(name)) }

// A List is a way of writing key=value pairs in one text.
type List struct{ separator, space string }

// The lists that HTTP has.
var (
	Query      = List{separator: "&"}
	Cookies    = List{separator: ";", space: " "}
	Directives = List{separator: ",", space: " "}
)

// ListWith returns the list that has that separator.
func ListWith(separator string) List { return List{separator: separator} }

// ListIn returns the kind of list that a header holds.
func ListIn(header string) List {
	if strings.EqualFold(header, "Cookie") {
		return Cookies
	}
	return Directives
}

// Split returns the pairs of a text.
func (l List) Split(text string) []string {
	var pairs []string
	for pair := range strings.SplitSeq(text, l.separator) {
		if pair = strings.TrimSpace(pair); pair != "" {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// Join returns the text of some pairs.
func (l List) Join(pairs []string) string { return strings.Join(pairs, l.separator+l.space) }

// Without returns a text less the pairs that have a key.
func (l List) Without(text, key string) string {
	return l.Join(slices.DeleteFunc(l.Split(text), func(pair string) bool {
		name, _, _ := strings.Cut(pair, "=")
		return strings.EqualFold(name, key)
	}))
}

// With returns a text in which a key has a value.
func (l List) With(text, key, value string) string {
	if value != "" || l != Directives {
		key += "=" + value
	}
	name, _, _ := strings.Cut(key, "=")
	return l.Join(append(l.Split(l.Without(text, name)), key))
}

// Merged returns a text with the pairs of another.
func (l List) Merged(text, other string) string {
	for _, pair := range l.Split(other) {
		key, _, _ := strings.Cut(pair, "=")
		text = l.Join(append(l.Split(l.Without(text, key)), pair))
	}
	return text
}

// SplitURL returns the path and the query of a request's target.
func SplitURL(url string) (path, query string) {
	path, query, _ = strings.Cut(url, "?")
	return path, query
}

// JoinURL is the reverse of [SplitURL].
func JoinURL(path, query string) string {
	if query == "" {
		return path
	}
	return path + "?" + query
}
