// Package esi reads the three Edge Side Includes tags that Fastly knows:
// include, comment and remove.
package esi

import (
	"bytes"
	"iter"
	"strings"
)

// A Part is a stretch of a page: text to send, or the src of an include.
type Part struct {
	Text []byte
	Src  string
}

// Parts yields a page's parts in order. A tag that is unknown or never closed
// stays as text, and so do those in a CDATA section, unless insideCDATA.
func Parts(page []byte, insideCDATA bool) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		text := 0 // where the text not yet yielded starts
		for at := 0; ; {
			skip := bytes.IndexByte(page[at:], '<')
			if skip < 0 {
				break
			}
			at += skip
			tag := readTag(page[at:], insideCDATA)
			if tag.dropped {
				if at > text && !yield(Part{Text: page[text:at]}) {
					return
				}
				if tag.src != "" && !yield(Part{Src: tag.src}) {
					return
				}
				text = at + tag.size
			}
			at += tag.size
		}
		if text < len(page) {
			yield(Part{Text: page[text:]})
		}
	}
}

type tag struct {
	size    int
	dropped bool
	src     string
}

// readTag reads the construct at the start of rest. One that is never closed
// takes all the rest as text, which also keeps the search linear.
func readTag(rest []byte, insideCDATA bool) tag {
	through := func(end string, dropped bool) tag {
		at := bytes.Index(rest, []byte(end))
		if at < 0 {
			return tag{size: len(rest)}
		}
		return tag{size: at + len(end), dropped: dropped}
	}
	switch {
	case opens(rest, "<esi:remove"):
		if t := element(rest); t.dropped && rest[t.size-2] == '/' {
			return t
		}
		return through("</esi:remove>", true)
	case opens(rest, "<esi:include"):
		t := element(rest)
		t.src = attribute(string(rest[len("<esi:include"):t.size]), "src")
		return t
	case opens(rest, "<esi:comment"), opens(rest, "</esi:include"), opens(rest, "</esi:comment"):
		return element(rest)
	case !insideCDATA && bytes.HasPrefix(rest, []byte("<![CDATA[")):
		return through("]]>", false)
	}
	return tag{size: 1}
}

const space = " \t\r\n"

func opens(rest []byte, name string) bool {
	after, ok := bytes.CutPrefix(rest, []byte(name))
	return ok && len(after) > 0 && strings.IndexByte(space+"/>", after[0]) >= 0
}

// element reads up to the first ">" outside quotes.
func element(rest []byte) tag {
	var quote byte
	for i, c := range rest {
		switch {
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
		case c == '>':
			return tag{size: i + 1, dropped: true}
		}
	}
	return tag{size: len(rest)}
}

func attribute(attributes, want string) string {
	for {
		name, rest, ok := strings.Cut(attributes, "=")
		if rest = strings.TrimLeft(rest, space); !ok || rest == "" {
			return ""
		}
		var value string
		if quote := rest[:1]; quote == `"` || quote == "'" {
			value, attributes, _ = strings.Cut(rest[1:], quote)
		} else {
			value, attributes, _ = strings.Cut(strings.TrimSuffix(strings.TrimSuffix(rest, ">"), "/"), " ")
		}
		if words := strings.Fields(name); len(words) > 0 && words[len(words)-1] == want {
			return unescape(value)
		}
	}
}

// unescape knows XML's five entities only: in a URL, "&copy=1" is a parameter.
func unescape(value string) string {
	if !strings.Contains(value, "&") {
		return value
	}
	return strings.NewReplacer("&amp;", "&", "&lt;", "<", "&gt;", ">", "&quot;", `"`, "&apos;", "'").Replace(value)
}
