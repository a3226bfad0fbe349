// Package parse turns Fastly VCL source into a syntax tree.
//
// [File] always returns a tree. After an error it resumes at the next
// statement and leaves a [BadStmt] in the gap, so that an editor can work
// on unfinished code. The tree keeps every comment and byte offset, and its
// depth is bounded, so that callers may walk it by recursion.
//
// Only grammar is checked here: "set nope = 1;" parses. Names, types and
// scopes belong to package check.
package parse

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// The limits lie far above real use. Fastly takes about a megabyte of VCL,
// which has no room for a longer chain.
const (
	maxFileSize = 64 << 20
	maxNesting  = 200    // blocks, parentheses, calls and "!" within each other
	maxChain    = 25_000 // "else if"s on the way to a statement; "&&" and "||" in an expression
	maxErrors   = 50
)

// File parses declarations, or the bare statements of a snippet.
// The diagnostics are errors of the rule "syntax", in order.
func File(f *source.File) (*Tree, diag.List) {
	p := newParser(f)
	nodes := p.topLevel()
	return &Tree{File: f, Nodes: nodes, Comments: p.comments}, p.errors.Sorted()
}

// Expression parses a file that holds one expression.
// The result is nil if there are diagnostics.
func Expression(f *source.File) (Expr, diag.List) {
	p := newParser(f)
	var x Expr
	p.try(func() {
		x = p.expression()
		if p.tok.Kind != EOF {
			p.failAfterValue("the end of the expression")
		}
	})
	if len(p.errors) > 0 {
		return nil, p.errors
	}
	return x, nil
}

type parser struct {
	file    *source.File
	scanner Scanner
	tok     Token // the next to be consumed; never a comment
	prev    Token // the last consumed

	comments []Range
	unseen   int // comments[unseen:] lie before tok, and may be macros

	depth
	errors  diag.List
	repeats int  // errors left out for sharing a line with another
	stopped bool // past a limit: no more is read, and no more reported
	// adrift says that tokens were skipped since the last declaration began.
	// Braces that do not pair up are then no news.
	adrift bool
	// unclosed is where the last block without a "}" ends: at whatever follows
	// it, so that an editor's cursor is still inside.
	unclosed source.Pos

	slabs
}

// A depth says how far into the tree the parser is.
type depth struct {
	braces    int
	nesting   int
	elseIfs   int
	itemStart source.Pos // of the innermost statement, declaration or entry
	logic     int        // "&&" and "||" in the present expression
}

func newParser(f *source.File) *parser {
	p := &parser{file: f, scanner: NewScanner(f)}
	if problem := unreadable(f.Text); problem.message != "" {
		p.report(Range{}, problem)
		p.stop()
	}
	p.next()
	return p
}

// next consumes a token and returns it.
func (p *parser) next() Token {
	p.prev, p.unseen = p.tok, len(p.comments)
	for p.tok = p.scanner.Next(); p.tok.Kind == Comment; p.tok = p.scanner.Next() {
		p.comments = append(p.comments, p.tok.Range)
	}
	return p.prev
}

// stop makes the file seem to end here.
func (p *parser) stop() {
	p.scanner.text, p.stopped = p.scanner.text[:p.scanner.at], true
}

// peek returns the token after the next.
func (p *parser) peek() Token {
	ahead := p.scanner
	return ahead.nextCode()
}

func (p *parser) text(r Range) string { return p.file.Text[r.From:r.To] }

// word returns the next token's text if it is a word, or else "".
func (p *parser) word() string {
	if p.tok.Kind != Word {
		return ""
	}
	return p.text(p.tok.Range)
}

// since returns the text consumed from start on.
func (p *parser) since(start source.Pos) Range {
	return Range{start, max(start, p.prev.To, p.unclosed)}
}

// startsLine reports whether the next token is the first of its line.
func (p *parser) startsLine() bool {
	return strings.Contains(p.file.Text[p.prev.To:p.tok.From], "\n")
}

func (p *parser) accept(kind Kind) bool {
	if p.tok.Kind != kind {
		return false
	}
	p.next()
	return true
}

// expect consumes a sign. The purpose reads on from it: "after the key".
func (p *parser) expect(sign Kind, purpose string) {
	if !p.accept(sign) {
		p.failExpected(sign.quoted() + " " + purpose)
	}
}

// name consumes a word. A keyword will do, unless it more likely starts the
// statement after an unfinished one.
func (p *parser) name(what string) *Name {
	if p.tok.Kind != Word || isKeyword(p.word()) && p.startsLine() && p.beforeOperand() {
		p.failExpected(what)
	}
	tok := p.next()
	return p.names.New(Name{tok.Range, p.text(tok.Range)})
}

// beforeOperand reports whether an operand could start after the next token.
// A keyword there starts a statement; elsewhere it may be a name.
func (p *parser) beforeOperand() bool {
	switch p.peek().Kind {
	case Word, Number, String, LongString, LeftParen:
		return true
	}
	return false
}

// nest is called on the way into anything that can hold its like.
func (p *parser) nest() {
	if p.nesting++; p.nesting > maxNesting {
		p.failLimit("code is nested more than %d deep", maxNesting)
	}
}

func (p *parser) topLevel() []Node {
	var nodes []Node
	declares := false
	for {
		for macro := p.macro(); macro != nil; macro = p.macro() {
			nodes = append(nodes, macro)
		}
		if p.tok.Kind == EOF {
			break
		}
		if p.startsDeclaration() {
			declares, p.adrift = true, false
			nodes = append(nodes, p.declaration())
		} else {
			nodes = append(nodes, p.statement())
		}
	}
	if declares {
		// Between declarations no statement could be, so a macro is a mere comment.
		nodes = slices.DeleteFunc(nodes, func(n Node) bool { _, ok := n.(*MacroStmt); return ok })
	}
	return nodes
}
