package template

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/internal/ascii"
	"github.com/vcl/vcl/parse/source"
)

// maxControlDepth bounds the nesting of conditions and loops.
const maxControlDepth = 64

// A tagKind is what a tag does in ERB, EJS, Liquid, Jinja, Mustache or Go's
// templates. Their expressions are never run, so their first words are enough.
type tagKind uint8

const (
	givesText    tagKind = iota // <%= name %>, {% include "part" %}
	givesNothing                // a comment or an assignment
	opensBranch                 // if, unless, a loop
	opensHidden                 // a block that gives no text in its place, or none before its first branch
	nextBranch                  // elsif, when
	lastBranch                  // else
	closesBlock
)

// kindOfTag returns the kind of a placeholder, and the text between its brackets.
func kindOfTag(tag string) (tagKind, string) {
	opener := tag[:2]
	mayControl := opener == "<%" || opener == "{%" || opener == "{{" || opener == "%{"
	if !mayControl || strings.HasPrefix(tag, "<%=") {
		return givesText, ""
	}
	closer := 2
	if opener == "%{" {
		closer = 1
	}
	body := strings.Trim(tag[2:len(tag)-closer], "-~+ \t\r\n")
	switch {
	case opener == "<%" && strings.HasPrefix(body, "#"),
		opener == "{{" && (strings.HasPrefix(body, "!") || strings.HasPrefix(body, "/*")):
		return givesNothing, body
	case opener == "{{" && strings.IndexAny(body, "#^") == 0:
		return opensBranch, body
	case opener == "{{" && strings.HasPrefix(body, "/"):
		return closesBlock, body
	}
	return kindOfWord(opener, body), body
}

func kindOfWord(opener, body string) tagKind {
	rest := strings.TrimLeft(body, "} ")
	word := rest[:prefixWidth(rest, ascii.IsWord)]
	// Ruby may have a whole statement in one tag.
	if opener == "<%" && word != "end" && strings.HasSuffix(body, " end") {
		return givesNothing
	}
	switch word {
	case "if", "unless", "for", "range", "with", "while":
		return opensBranch
	case "case", "comment", "capture", "macro", "define":
		if opener != "{{" || word == "define" && word != body {
			return opensHidden
		}
	case "block", "raw":
		if opener == "{%" {
			return opensBranch
		}
	case "elsif", "elif", "when":
		return nextBranch
	case "else":
		if strings.Contains(rest, "if") {
			return nextBranch
		}
		return lastBranch
	case "include", "render", "echo":
		return givesText
	}
	isEndTag := opener != "{{" && strings.HasPrefix(word, "end") && word == rest // such as endif
	opensWithBrace := rest != body
	switch {
	case word == "end", isEndTag, opensWithBrace:
		return closesBlock
	case opener == "<%" && opensRubyBlock(body):
		return opensBranch
	case opener == "{{" && !strings.Contains(body, ":="):
		return givesText
	}
	return givesNothing
}

func opensRubyBlock(body string) bool {
	if strings.HasSuffix(body, "|") {
		body, _, _ = strings.Cut(body, " |")
	}
	return strings.HasSuffix(body, " do") || strings.HasSuffix(body, "{")
}

// A section is a stretch of a template, or a block with branches.
type section struct {
	start, end int
	branches   []branch
}

type branch struct {
	kind      tagKind
	condition string
	body      []section
}

// An outliner reads a template's tags into sections.
type outliner struct {
	text string
	tags []placeholder
	next int
}

// outline is not ok if the tags that open and close blocks do not pair up.
func outline(text string, found []placeholder) (sections []section, ok bool) {
	o := outliner{text: text, tags: inOrder(slices.Clone(found))}
	sections, _, ok = o.sections(0)
	return sections, ok
}

// sections reads up to the tag that ends a branch, which it returns as the start of the next.
func (o *outliner) sections(depth int) (all []section, closer branch, ok bool) {
	for len(o.tags) > 0 && depth <= maxControlDepth {
		tag := o.tags[0]
		o.tags = o.tags[1:]
		kind, condition := kindOfTag(o.text[tag.start:tag.end])
		if kind == givesText {
			continue
		}
		all, o.next = append(all, section{start: o.next, end: tag.start}), tag.end
		switch current := (branch{kind: kind, condition: condition}); kind {
		case givesNothing:
		case opensBranch, opensHidden:
			var block section
			for current.kind != closesBlock {
				if current.body, closer, ok = o.sections(depth + 1); !ok {
					return nil, closer, false
				}
				block.branches, current = append(block.branches, current), closer
			}
			all = append(all, block)
		default:
			return all, current, depth > 0
		}
	}
	return append(all, section{start: o.next, end: len(o.text)}), branch{}, depth == 0
}

// expandTags returns the expander of a template that is not Terraform's.
func expandTags(file *source.File, found []placeholder) expander {
	sections, ok := outline(file.Text, found)
	return func(c *chooser) (*source.File, []placeholder) {
		if !ok {
			return nil, nil
		}
		out := &output{template: file}
		out.sections(sections, c)
		expanded := out.file()
		return expanded, find(expanded.Text)
	}
}

func (o *output) sections(sections []section, c *chooser) {
	for _, s := range sections {
		o.copy(s.start, s.end)
		o.oneOf(s.branches, c)
	}
}

func (o *output) oneOf(branches []branch, c *chooser) {
	if len(branches) == 0 {
		return
	}
	take := func(holds bool) {
		if !holds {
			o.oneOf(branches[1:], c)
			return
		}
		start := o.text.Len()
		o.sections(branches[0].body, c)
		c.checkBraces(o.text.String()[start:])
	}
	switch branches[0].kind {
	case opensHidden:
		take(false)
	case lastBranch:
		take(true)
	default:
		c.choose(branches[0].condition, take)
	}
}
