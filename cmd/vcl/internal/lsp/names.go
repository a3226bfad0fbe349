package lsp

import (
	"iter"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// A name is something that a service declares, or uses as if it did.
type name struct {
	*check.Decl
	// keyword is the one that would declare it, such as "table".
	keyword string
	// typ is that of an expression that names or calls it.
	typ builtin.Type
	// detail follows the name in its declaration, such as a table's type.
	detail string
	sub    *check.Sub // if it is one
	// program is set only by [namesIn] and for a rename.
	program *check.Program
}

const localKeyword = "declare local"

func (n name) heading() string {
	if n.sub != nil {
		return "sub " + n.sub.Signature()
	}
	return strings.TrimSpace(n.keyword + " " + n.Name + " " + n.detail)
}

func localName(local *check.Local) name {
	return name{Decl: &local.Decl, keyword: localKeyword, typ: local.Type, detail: local.Type.String()}
}

func localsOf(sub *check.Sub) (names []name) {
	for _, local := range sub.Locals {
		names = append(names, localName(local))
	}
	return names
}

// globals returns the names that all of a program can see.
func globals(p *check.Program) (names []name) {
	for _, sub := range subsOf(p) {
		if sub.Custom && !sub.Snippet {
			names = append(names, name{Decl: &sub.Decl, keyword: "sub", typ: sub.Result, sub: sub})
		}
	}
	for _, b := range p.Backends {
		if b.Director != nil {
			kind := b.Director.Kind.String()
			names = append(names, name{Decl: &b.Decl, keyword: "director", typ: builtin.Backend, detail: kind})
		} else {
			names = append(names, name{Decl: &b.Decl, keyword: "backend", typ: builtin.Backend})
		}
	}
	for _, t := range p.Tables {
		names = append(names, name{Decl: &t.Decl, keyword: "table", typ: builtin.Table, detail: t.Type.String()})
	}
	for _, acl := range p.ACLs {
		names = append(names, name{Decl: &acl.Decl, keyword: "acl", typ: builtin.ACL})
	}
	for _, counter := range p.RateCounters {
		names = append(names, name{Decl: &counter.Decl, keyword: "ratecounter", typ: builtin.RateCounter})
	}
	for _, box := range p.PenaltyBoxes {
		names = append(names, name{Decl: &box.Decl, keyword: "penaltybox", typ: builtin.PenaltyBox})
	}
	return names
}

// namesIn yields the globals and every local.
func namesIn(programs []*check.Program) iter.Seq[name] {
	return func(yield func(name) bool) {
		for _, p := range programs {
			names := globals(p)
			for _, sub := range subsOf(p) {
				names = append(names, localsOf(sub)...)
			}
			for _, n := range names {
				if n.program = p; !yield(n) {
					return
				}
			}
		}
	}
}

// mentions returns each place that spells the name, the declaration first if wanted.
func (n name) mentions(declaration bool) (spans []source.Span) {
	if declaration && n.NameSpan.File != nil {
		spans = append(spans, n.NameSpan)
	}
	for _, use := range n.Uses {
		// A use may be a longer word, such as backend.F_origin.healthy, or a unit test's string.
		spans = append(spans, narrowed(use, n.Name))
	}
	return spans
}

// named returns what the word at the cursor names, once for each service that
// the document is a part of.
func (c *cursor) named() (names []name) {
	for n := range namesIn(c.programs) {
		if _, ok := c.mentionOf(n); ok {
			names = append(names, n)
		}
	}
	return names
}

// mentionOf returns the place at the cursor that spells n, if there is one.
func (c *cursor) mentionOf(n name) (source.Span, bool) {
	mentions := n.mentions(true)
	if strings.Contains(c.text(), n.Name) { // which spares most names a search of the templates
		mentions = append(mentions, n.mentionsLeftOut()...)
	}
	for _, mention := range mentions {
		if at, ok := c.within(c.doc, mention); ok && touches(at, c.pos) {
			return at, true
		}
	}
	return source.Span{}, false
}

// kinds returns the icons that an editor shows for a declaration, in an outline and in a completion.
func kinds(keyword string) (protocol.SymbolKind, protocol.CompletionItemKind) {
	switch keyword {
	case "sub":
		return protocol.SymbolKindFunction, protocol.CompletionItemKindFunction
	case "backend", "director":
		return protocol.SymbolKindInterface, protocol.CompletionItemKindInterface
	case "table", "acl":
		return protocol.SymbolKindStruct, protocol.CompletionItemKindStruct
	case "describe":
		return protocol.SymbolKindModule, protocol.CompletionItemKindModule
	}
	return protocol.SymbolKindVariable, protocol.CompletionItemKindVariable
}
