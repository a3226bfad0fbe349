package lsp

import (
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A declaredName is a subroutine, a local, a table or anything else that has a declaration.
type declaredName struct{ keyword, name string }

func (n name) mayBeRenamed() error {
	switch declaration := n.NameSpan.Original().File; {
	case n.sub != nil && strings.HasPrefix(n.Name, "vcl_"):
		return refusal("Fastly calls %s by that name", n.Name)
	case n.External || declaration == nil || declaration.Builtin:
		return refusal("no file here declares %s: rename it where it is defined, and then by hand", n.Name)
	case filepath.Base(declaration.Name) == project.ConfigName:
		return refusal("%s is one of the service's settings at Fastly, which vcl.toml only describes: "+
			"rename it there, and then by hand", n.Name)
	}
	return nil
}

func (d declaredName) spell(typed string) (string, error) {
	if d.keyword == localKeyword {
		typed = "var." + strings.TrimPrefix(typed, "var.")
		return typed, compiles(typed, "sub f { declare local "+typed+" BOOL; }")
	}
	if v, _ := builtin.LookupVariable(typed); v != nil || builtin.LookupFunction(typed) != nil {
		return "", refusal("%s is one of Fastly's own names", typed)
	}
	if d.keyword == "sub" && strings.HasPrefix(typed, "vcl_") {
		return "", refusal("the prefix vcl_ is reserved")
	}
	return typed, compiles(typed, "table "+typed+` {} sub f { log table.lookup(`+typed+`, ""); }`)
}

// compiles leaves it to the checker to say what can be a name.
func compiles(name, sample string) error {
	_, findings := check.Service(project.FromFile(source.New("", sample)))
	if !isWord(name) || findings.Worst() == diag.Error {
		return refusal("%q cannot be a name: use letters, digits, _ and -, start with a letter, and avoid keywords", name)
	}
	return nil
}

func (d declaredName) mentions(p *check.Program) (groups []mentionGroup) {
	if d.keyword != localKeyword {
		return d.among(globals(p), p)
	}
	for _, sub := range subsOf(p) {
		var locals []name
		for _, local := range sub.Locals {
			locals = append(locals, localName(local))
		}
		groups = append(groups, d.among(locals, p)...)
	}
	return groups
}

// among returns a group for each name of a scope that d could be.
func (d declaredName) among(scope []name, p *check.Program) (groups []mentionGroup) {
	for _, n := range scope {
		if n.Name != d.name || n.keyword != d.keyword {
			continue
		}
		groups = append(groups, mentionGroup{
			spans: slices.Concat(n.mentions(true), n.mentionsInConfig(p), n.mentionsLeftOut(p)),
			admits: func(newName string) error {
				if i := slices.IndexFunc(scope, func(other name) bool { return other.Name == newName }); i >= 0 {
					return refusal("the name is taken by %s", scope[i].heading())
				}
				// A file that is checked without its service knows the name only as an external one.
				if n.External {
					return nil
				}
				return n.mayBeRenamed()
			},
		})
	}
	return groups
}

// mentionsInConfig returns where vcl.toml redirects or shields a backend that the VCL declares.
func (n name) mentionsInConfig(p *check.Program) (spans []source.Span) {
	for _, b := range p.Service.Backends {
		if b.Name == n.Name && n.typ == builtin.Backend && n.sub == nil && b.Span.File != nil {
			spans = append(spans, narrowed(b.Span, n.Name))
		}
	}
	return spans
}

// mentionsLeftOut returns the words that spell n in the branches of templates
// that their values did not choose, which the checker never saw.
func (n name) mentionsLeftOut(p *check.Program) (spans []source.Span) {
	for word := range wordsLeftOut(p) {
		if n.keyword == localKeyword && !declaresNear(p, n, word) {
			continue
		}
		if word.Text() == n.Name || strings.Contains(word.Text(), n.keyword+"."+n.Name+".") {
			spans = append(spans, narrowed(word, n.Name))
		}
	}
	return spans
}

// declaresNear reports whether word lies in the subroutine or snippet that declares a local.
func declaresNear(p *check.Program, local name, word source.Span) bool {
	contains := func(outer, inner source.Span) bool {
		outer, inner = outer.Original(), inner.Original()
		return outer.File == inner.File && touches(outer, inner.Start)
	}
	for _, sub := range subsOf(p) {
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
	whole := rendered.Span(0, source.Pos(len(rendered.Text))).Original()
	if whole.File == rendered {
		return nil
	}
	kept := map[source.Pos]bool{}
	for token := range parse.Tokens(rendered) {
		kept[rendered.Span(token.From, token.To).Original().Start] = true
	}
	for token := range parse.Tokens(whole.File) {
		if token.Kind == parse.Word && !kept[token.From] && touches(whole, token.From) {
			words = append(words, whole.File.Span(token.From, token.To))
		}
	}
	return words
}

// narrowed returns the part of s that spells name, such as the inside of a string.
func narrowed(s source.Span, name string) source.Span {
	i := strings.Index(s.Text(), "."+name+".") + len(".")
	if i < len(".") {
		i = strings.Index(s.Text(), name)
	}
	if i < 0 {
		return s
	}
	s.Start += source.Pos(i)
	s.End = s.Start + source.Pos(len(name))
	return s
}
