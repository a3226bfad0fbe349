package lsp

import (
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
	declaresIt := func(tree *parse.Tree) bool { return tree.File == n.NameSpan.File }
	switch {
	case n.sub != nil && strings.HasPrefix(n.Name, "vcl_"):
		return refusal("Fastly calls %s by that name", n.Name)
	case n.External || n.NameSpan.File == nil:
		return refusal("no file here declares %s: rename it where it is defined, and then by hand", n.Name)
	case n.keyword == localKeyword && n.NameSpan.File.Builtin:
		return refusal("Fastly's macro declares %s", n.Name)
	case !slices.ContainsFunc(n.program.Trees, declaresIt):
		return refusal("%s is one of the service's settings at Fastly: rename it there, and then by hand", n.Name)
	}
	return nil
}

func (d declaredName) validName(typed string) (string, error) {
	if d.keyword == localKeyword {
		typed = "var." + strings.TrimPrefix(typed, "var.")
		return typed, checkName(typed, "sub f { declare local "+typed+" BOOL; }")
	}
	if v, _ := builtin.LookupVariable(typed); v != nil || builtin.LookupFunction(typed) != nil {
		return "", refusal("%s is one of Fastly's own names", typed)
	}
	if d.keyword == "sub" && strings.HasPrefix(typed, "vcl_") {
		return "", refusal("the prefix vcl_ is reserved")
	}
	return typed, checkName(typed, "table "+typed+` {} sub f { log table.lookup(`+typed+`, ""); }`)
}

// checkName leaves it to the checker to say what can be a name.
func checkName(name, sample string) error {
	_, findings := check.Service(project.FromFile(source.New("", sample)))
	if !isWord(name) || findings.Worst() == diag.Error {
		return refusal("%q cannot be a name: start with a letter, use letters, digits, _ and -, and no keyword", name)
	}
	return nil
}

func (d declaredName) mentions(p *check.Program) (groups []mentionGroup) {
	if d.keyword != localKeyword {
		return d.groupsIn(globals(p), p)
	}
	for _, sub := range subsOf(p) {
		groups = append(groups, d.groupsIn(localsOf(sub), p)...)
	}
	return groups
}

// groupsIn returns a group for each name of a scope that d could be.
func (d declaredName) groupsIn(scope []name, p *check.Program) (groups []mentionGroup) {
	for _, n := range scope {
		if n.Name != d.name || n.keyword != d.keyword {
			continue
		}
		n.program = p
		groups = append(groups, mentionGroup{
			spans: slices.Concat(n.mentions(true), n.mentionsInConfig(), n.mentionsLeftOut()),
			checkNewName: func(newName string) error {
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
func (n name) mentionsInConfig() (spans []source.Span) {
	for _, b := range n.program.Service.Backends {
		if b.Name == n.Name && n.typ == builtin.Backend && n.sub == nil && b.Span.File != nil {
			spans = append(spans, narrowed(b.Span, n.Name))
		}
	}
	return spans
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
