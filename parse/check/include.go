package check

import (
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

const (
	maxIncludeDepth = 64
	// maxRepeatedText bounds the text that is spliced more than once. Files that
	// each include the next one twice would otherwise never end.
	maxRepeatedText = 3 << 20
)

// A loader parses each file once, and splices one file into another: it moves
// the cursor there and back, and refuses cycles and runaway repeats.
type loader struct {
	*cursor
	service *project.Service
	missing *missingNames

	// trees holds each of the user's files once, in the order met.
	trees   []*parse.Tree
	parsed  map[*source.File][]parse.Node
	spliced map[*source.File]bool
	// stack holds the files that are being spliced, outermost first.
	stack []*source.File
	// repeatedBytes counts each splice of a file after its first.
	repeatedBytes int
	// found holds what each include led to, so that a repeated one costs no search.
	found map[*parse.IncludeStmt]*source.File
}

// startIn makes f the current file and the outermost one, for a body that is
// checked after its file was read.
func (ld *loader) startIn(f *source.File) {
	ld.enter(f)
	ld.stack = append(ld.stack[:0], f)
}

// leaveAll undoes startIn.
func (ld *loader) leaveAll() { ld.stack = ld.stack[:0] }

// inMain reports whether the current file is the main one, or is spliced into it.
func (ld *loader) inMain() bool { return len(ld.stack) > 0 && ld.stack[0] == ld.service.Main }

// nodes returns the top level of a file, which it adds to the program.
func (ld *loader) nodes(f *source.File) []parse.Node {
	nodes, ok := ld.parsed[f]
	switch {
	case ok:
		return nodes
	case ld.service.Unrendered(f):
		ld.missing.noteUnparsed(f.Text)
		nodes = []parse.Node{&parse.BadStmt{}}
	default:
		tree, diags := ld.service.Parse(f)
		ld.diags = append(ld.diags, diags...)
		if !f.Builtin {
			ld.trees = append(ld.trees, tree)
		}
		nodes = tree.Nodes
	}
	put(&ld.parsed, f, nodes)
	return nodes
}

// splice calls visit with f as the current file. It reports whether it could.
func (ld *loader) splice(f *source.File, at source.Span, visit func()) bool {
	if !ld.maySplice(f, at) {
		return false
	}
	put(&ld.spliced, f, true)
	ld.stack = append(ld.stack, f)
	previous := ld.enter(f)
	visit()
	ld.enter(previous)
	ld.stack = ld.stack[:len(ld.stack)-1]
	return true
}

// maySplice reports whether f can be spliced here, and if not says why. Too much
// repeated text is reported only once.
func (ld *loader) maySplice(f *source.File, at source.Span) bool {
	if ld.repeatedBytes > maxRepeatedText && ld.spliced[f] {
		return false
	}
	if start := slices.Index(ld.stack, f); start >= 0 {
		var cycle strings.Builder
		for _, file := range ld.stack[start:] {
			cycle.WriteString(file.Name + " > ")
		}
		ld.errorf(ruleInclude, at, "%s includes itself", f.Name).note("the cycle is " + cycle.String() + f.Name)
		return false
	}
	if len(ld.stack) > maxIncludeDepth {
		ld.errorf(ruleLimit, at, "includes nest more than %d deep", maxIncludeDepth)
		return false
	}
	if !ld.spliced[f] {
		return true
	}
	if ld.repeatedBytes += len(f.Text) + 1; ld.repeatedBytes > maxRepeatedText {
		ld.errorf(ruleLimit, at, "repeated includes and macros come to more than %d MiB", maxRepeatedText>>20).
			help("move the repeated code into a subroutine, and call that")
		return false
	}
	return true
}

// include calls visit on the nodes of an included file. It reports whether it could.
func (ld *loader) include(stmt *parse.IncludeStmt, visit func([]parse.Node)) bool {
	at := ld.span(stmt.Path)
	f, searched := ld.found[stmt]
	if !searched {
		f = ld.findInclude(stmt.Path.Value, at)
		put(&ld.found, stmt, f)
	}
	return f != nil && ld.splice(f, at, func() { visit(ld.nodes(f)) })
}

func (ld *loader) findInclude(name string, at source.Span) *source.File {
	f, err := ld.service.Include(ld.file, name)
	switch {
	case err == nil:
		return f
	case errors.Is(err, fs.ErrNotExist):
		ld.missing.reportInclude(name, at)
	default:
		ld.errorf(ruleInclude, at, "cannot include %q: %v", name, err)
	}
	return nil
}

// hasSyntaxErrors reports whether the parser may have skipped some of f.
func hasSyntaxErrors(s *project.Service, f *source.File) bool {
	_, diags := s.Parse(f)
	return len(diags) > 0
}
