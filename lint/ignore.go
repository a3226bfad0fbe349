package lint

import (
	"fmt"
	"maps"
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
	// stands for. With no word, falco's silences them all.
	word  string
	rules []string
	// covers holds where the findings start.
	covers parse.Range
	falco  bool
}

// applyIgnores drops the findings that comments silence and the fixes that would
// edit silenced code. It notes the comments that silence nothing: those for an
// audit's rules if the findings are an audit's, and otherwise all the rest.
func applyIgnores(program *check.Program, found diag.List, audited bool) diag.List {
	var ignores []*ignore
	for _, tree := range program.Trees {
		ignores = append(ignores, ignoresIn(tree)...)
	}
	if len(ignores) == 0 {
		return found
	}
	var idle diag.List
	if !hasSyntaxError(found) {
		starts := startsOf(found)
		for _, ig := range ignores {
			if rule, _ := findRule(ig.word); rule.Audit != audited || starts.silencedBy(ig) {
				continue
			}
			if d, isIdle := ig.idle(program.Service); isIdle {
				idle = append(idle, d)
			}
		}
	}
	silenced := silenceOf(ignores)
	found = slices.DeleteFunc(found, func(d diag.Diagnostic) bool { return silenced.covers(d.Rule, d.Span) })
	reviseFixes(found, func(d diag.Diagnostic, fix *diag.Fix) fixVerdict {
		if slices.ContainsFunc(fix.Edits, func(e diag.Edit) bool { return silenced.covers(d.Rule, e.Span) }) {
			return dropFix
		}
		return keepFix
	})
	return append(found, idle...)
}

// idle returns the note for a comment that is known to silence nothing.
func (ig *ignore) idle(s *project.Service) (d diag.Diagnostic, idle bool) {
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
	open := map[string][]*ignore{} // falco's ranges, by word
	parts := partsCache{}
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
			ig.covers = subjectOf(tree, comment, parts)
		case "vcl:ignore-file":
			ig.covers.To = end
		case "falco-ignore-start":
			ig.covers = parse.Range{From: comment.To, To: end}
		case "falco-ignore-end":
			if words[0] == "" {
				words = slices.Collect(maps.Keys(open))
			}
			for _, word := range words {
				for _, started := range open[word] {
					started.covers.To = comment.From
				}
				delete(open, word)
			}
			continue
		default:
			continue
		}
		for _, word := range words {
			share := ig
			share.word, share.rules = word, append(fromFalco(word), word)
			if ig.falco && word == "" {
				share.rules = []string{everyRule}
			}
			if ignores = append(ignores, &share); directive == "falco-ignore-start" {
				open[word] = append(open[word], &share)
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
	if _, known := findRule(words[0]); falco && !known && fromFalco(words[0]) == nil &&
		!strings.Contains(words[0], "/") {
		return []string{""} // only a reason
	}
	return words
}

// subjectOf returns what a comment is about: the line that it ends, from the
// start of the statement there, or the next statement if it stands alone.
func subjectOf(tree *parse.Tree, comment parse.Range, parts partsCache) parse.Range {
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
			if nodes = parts.of(inner); len(nodes) == 0 && alone {
				covers.To = inner.End()
			}
			continue
		}
		if alone && next < len(nodes) {
			return parse.Range{From: comment.To, To: nodes[next].End() - 1}
		}
		if !alone && next > 0 && nodes[next-1].End() > line.Start && len(parts.of(nodes[next-1])) == 0 {
			covers.From = min(covers.From, nodes[next-1].Pos())
		}
		break
	}
	return covers
}

// A partsCache spares each comment in a long block the work of listing it.
type partsCache map[parse.Node][]parse.Node

func (c partsCache) of(n parse.Node) []parse.Node {
	if c[n] == nil {
		c[n] = partsOf(n)
	}
	return c[n]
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
