package lint

import (
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// An ignore is one rule's share of a comment that silences findings.
type ignore struct {
	comment source.Span
	// word is the rule as the comment spells it, and rules are those that it
	// stands for. With no word, it silences them all.
	word  string
	rules []string
	// covers holds where the findings start.
	covers parse.Range
	falco  bool
	used   bool
}

func (ig *ignore) silences(d diag.Diagnostic) bool {
	return ig.covers.From <= d.Span.Start && d.Span.Start <= ig.covers.To && d.Rule != "syntax" &&
		(ig.falco && ig.word == "" || slices.Contains(ig.rules, d.Rule))
}

// applyIgnores drops the findings that comments silence, and notes the comments
// that silence nothing.
func applyIgnores(program *check.Program, found diag.List) diag.List {
	ignores := map[*source.File][]*ignore{}
	for _, tree := range program.Trees {
		ignores[tree.File] = ignoresIn(tree)
	}
	broken := slices.ContainsFunc(found, func(d diag.Diagnostic) bool { return d.Rule == "syntax" })
	found = slices.DeleteFunc(found, func(d diag.Diagnostic) (silenced bool) {
		for _, ig := range ignores[d.Span.File] {
			if ig.silences(d) {
				ig.used, silenced = true, true
			}
		}
		return silenced
	})
	for _, tree := range program.Trees {
		for _, ig := range ignores[tree.File] {
			if d, idle := ig.idle(program.Service); idle && !broken {
				found = append(found, d)
			}
		}
	}
	return found
}

// idle returns the note for a comment that is known to silence nothing.
func (ig *ignore) idle(s *project.Service) (d diag.Diagnostic, idle bool) {
	if ig.used {
		return d, false
	}
	d = diag.Diagnostic{Severity: diag.Note, Rule: ruleUnusedIgnore, Span: ig.comment, Help: "remove it"}
	rule, known := findRule(ig.word)
	switch {
	case ig.falco:
		d.Message, d.Help = "this comment silences nothing in vcl lint", "remove it, unless you still run falco"
	case ig.word == "":
		d.Message, d.Help = "this comment names no rule, and silences nothing", "write: # vcl:ignore RULE reason"
		return d, true
	case !known:
		d.Message, d.Help = fmt.Sprintf("there is no rule %q to ignore", ig.word), ruleHint(ig.word)
		return d, true
	default:
		d.Message = fmt.Sprintf("%s reports nothing here to ignore", ig.word)
	}
	// The rest of the service may bring the finding out.
	return d, !s.Fragment || s.Main == nil && (rule.gotcha == nil || !rule.gotcha.Whole)
}

func ignoresIn(tree *parse.Tree) (ignores []*ignore) {
	file := tree.File
	end := source.Pos(len(file.Text))
	var open []*ignore // falco's ranges
	for _, comment := range tree.Comments {
		text := strings.TrimLeft(file.Text[comment.From:comment.To], "#/* \t")
		if !strings.HasPrefix(text, "vcl:ignore") && !strings.HasPrefix(text, "falco-ignore") {
			continue
		}
		directive, list := cutWord(strings.TrimSuffix(text, "*/"))
		ig := ignore{comment: file.Span(comment.From, comment.To), falco: strings.HasPrefix(directive, "falco")}
		words := ruleWords(list, ig.falco)
		switch directive {
		case "vcl:ignore", "falco-ignore", "falco-ignore-next-line":
			ig.covers = subjectOf(tree, comment)
		case "vcl:ignore-file":
			ig.covers.To = end
		case "falco-ignore-start":
			ig.covers = parse.Range{From: comment.To, To: end}
		case "falco-ignore-end":
			for _, started := range open {
				if words[0] == "" || slices.Contains(words, started.word) {
					started.covers.To = min(started.covers.To, comment.From)
				}
			}
			continue
		default:
			continue
		}
		for _, word := range words {
			share := ig
			share.word, share.rules = word, append(fromFalco(word), word)
			if ignores = append(ignores, &share); directive == "falco-ignore-start" {
				open = append(open, &share)
			}
		}
	}
	return ignores
}

func cutWord(text string) (word, rest string) {
	i := strings.IndexFunc(text, unicode.IsSpace)
	if i < 0 {
		return text, ""
	}
	return text[:i], strings.TrimSpace(text[i:])
}

// ruleWords returns the list that opens text, before any reason. It has at
// least one word, which may be empty.
func ruleWords(text string, falco bool) (words []string) {
	for item := range strings.SplitSeq(text, ",") {
		word, reason := cutWord(strings.TrimSpace(item))
		if words = append(words, strings.TrimSuffix(word, ":")); reason != "" {
			break
		}
	}
	if _, known := findRule(words[0]); falco && !known && fromFalco(words[0]) == nil && !strings.Contains(words[0], "/") {
		return []string{""} // only a reason
	}
	return words
}

// subjectOf returns what a comment is about: the line that it ends, from the
// start of the statement there, or the next statement if it stands alone.
func subjectOf(tree *parse.Tree, comment parse.Range) parse.Range {
	line := tree.File.Line(tree.File.Position(comment.From).Line)
	alone := strings.TrimSpace(tree.File.Text[line.Start:comment.From]) == ""
	covers := parse.Range{From: line.Start, To: line.End}
	for nodes := tree.Nodes; len(nodes) > 0; {
		next := sort.Search(len(nodes), func(i int) bool { return nodes[i].End() > comment.From })
		if next < len(nodes) && nodes[next].Pos() <= comment.From {
			inner := nodes[next]
			if _, isMacro := inner.(*parse.MacroStmt); isMacro {
				break
			}
			if nodes = partsOf(inner); len(nodes) == 0 && alone {
				covers.To = inner.End()
			}
			continue
		}
		if alone && next < len(nodes) {
			return parse.Range{From: comment.To, To: nodes[next].End() - 1}
		}
		if !alone && next > 0 && nodes[next-1].End() > line.Start && len(partsOf(nodes[next-1])) == 0 {
			covers.From = min(covers.From, nodes[next-1].Pos())
		}
		break
	}
	return covers
}

// partsOf returns the statements or blocks that a node holds, in order.
func partsOf(n parse.Node) (parts []parse.Node) {
	switch n := n.(type) {
	case *parse.SubDecl:
		if n.Body != nil {
			return nodesOf(n.Body.Stmts)
		}
	case *parse.BlockStmt:
		return nodesOf(n.Stmts)
	case *parse.CaseClause:
		return nodesOf(n.Stmts)
	case *parse.SwitchStmt:
		return nodesOf(n.Cases)
	case *parse.IfStmt:
		if parts = []parse.Node{n.Cond, n.Then}; n.Else != nil {
			parts = append(parts, n.Else)
		}
	}
	return parts
}

func nodesOf[N parse.Node](items []N) []parse.Node {
	nodes := make([]parse.Node, len(items))
	for i, item := range items {
		nodes[i] = item
	}
	return nodes
}
