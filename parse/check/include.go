package check

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

const (
	maxIncludeDepth = 64
	// maxRepeatedText bounds the text that is spliced more than once. Files that
	// each include the next one twice would otherwise never end.
	maxRepeatedText = 3 << 20
)

// A splicer keeps track of the files that make up the program.
type splicer struct {
	*reporter
	service *project.Service
	// trees holds each of the user's files once, in the order met.
	trees []*parse.Tree
	// file holds the syntax under check.
	file *source.File

	parsed  map[*source.File][]parse.Node
	spliced map[*source.File]bool
	// open holds the files that are being spliced, outermost first.
	open []*source.File
	// repeated counts the bytes of each splice of a file after its first.
	repeated int
	// unread holds the words of the text that did not parse, which may declare any of them.
	unread map[string]bool
	// found holds what each include led to, so that a repeated one costs no search.
	found map[*parse.IncludeStmt]*source.File
}

// enter makes f the current file, and returns the one to go back to.
func (s *splicer) enter(f *source.File) (previous *source.File) {
	previous, s.file = s.file, f
	return previous
}

func (s *splicer) span(n parse.Node) source.Span { return s.file.Span(n.Pos(), n.End()) }

func (s *splicer) at(n parse.Node) node { return node{s.span(n)} }

// nodes returns the top level of a file, which it adds to the program.
func (s *splicer) nodes(f *source.File) []parse.Node {
	nodes, ok := s.parsed[f]
	switch {
	case ok:
		return nodes
	case s.service.Unrendered(f):
		s.skip(f.Text)
		nodes = []parse.Node{&parse.BadStmt{}}
	default:
		tree, diags := s.service.Parse(f)
		s.diags = append(s.diags, diags...)
		if !f.Builtin {
			s.trees = append(s.trees, tree)
		}
		nodes = tree.Nodes
	}
	s.parsed[f] = nodes
	return nodes
}

// skip notes text that did not parse.
func (s *splicer) skip(text string) {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !onlyWordBytes(string(r), "._-") }) {
		put(&s.unread, word, true)
	}
}

// splice calls visit with f as the current file. It reports whether it could.
func (s *splicer) splice(f *source.File, at source.Span, visit func()) bool {
	if !s.maySplice(f, at) {
		return false
	}
	s.spliced[f] = true
	s.open = append(s.open, f)
	previous := s.enter(f)
	visit()
	s.enter(previous)
	s.open = s.open[:len(s.open)-1]
	return true
}

func (s *splicer) maySplice(f *source.File, at source.Span) bool {
	if s.repeated > maxRepeatedText && s.spliced[f] {
		return false
	}
	if start := slices.Index(s.open, f); start >= 0 {
		var cycle strings.Builder
		for _, file := range s.open[start:] {
			cycle.WriteString(file.Name + " > ")
		}
		s.errorf(ruleInclude, at, "%s includes itself", f.Name).note("the cycle is " + cycle.String() + f.Name)
		return false
	}
	if len(s.open) > maxIncludeDepth {
		s.errorf(ruleLimit, at, "includes nest more than %d deep", maxIncludeDepth)
		return false
	}
	if !s.spliced[f] {
		return true
	}
	if s.repeated += len(f.Text) + 1; s.repeated > maxRepeatedText {
		s.errorf(ruleLimit, at, "repeated includes and macros come to more than %d MiB", maxRepeatedText>>20).
			help("move the repeated code into a subroutine, and call that")
		return false
	}
	return true
}

// include calls visit on the nodes of an included file. It reports whether it could.
func (c *checker) include(stmt *parse.IncludeStmt, visit func([]parse.Node)) bool {
	at := c.span(stmt.Path)
	f, searched := c.found[stmt]
	if !searched {
		f = c.findInclude(stmt.Path.Value, at)
		put(&c.found, stmt, f)
	}
	return f != nil && c.splice(f, at, func() { visit(c.nodes(f)) })
}

func (c *checker) findInclude(name string, at source.Span) *source.File {
	f, err := c.service.Include(c.file, name)
	switch {
	case err == nil:
		return f
	case errors.Is(err, fs.ErrNotExist):
		c.missingInclude(name, at)
	default:
		c.errorf(ruleInclude, at, "cannot include %q: %v", name, err)
	}
	return nil
}

func (c *checker) missingInclude(name string, at source.Span) {
	if !c.firstMention("include", name) {
		return
	}
	help := fmt.Sprintf("put %s.vcl beside this file, or name its folder with -I", strings.TrimSuffix(name, ".vcl"))
	if snippet, ok := strings.CutPrefix(name, "snippet::"); ok {
		help = fmt.Sprintf(`add it to [[snippets]] in vcl.toml, with name = %q and type = "none"`, snippet)
	}
	near := c.misspelled(name, slices.Values(c.includable()))
	switch {
	case c.mustExist(name):
		c.errorf(ruleInclude, at, "cannot find %q to include", name).help(help).suggest(near)
	case near != "":
		c.errorf(ruleExternalName, at, "cannot find %q to include, but there is %q", name, near).
			severity(diag.Warning).help(help)
	default:
		c.takeAsOutside(c.errorf(ruleExternalName, at, "include %q is not among these files", name).help(help), true)
	}
}

// includable lists the names that an include is known to find.
func (c *checker) includable() []string {
	var names []string
	for _, snippet := range c.service.Snippets {
		names = append(names, "snippet::"+snippet.Name)
	}
	return names
}
