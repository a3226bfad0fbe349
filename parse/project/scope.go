package project

import (
	"cmp"
	"math/bits"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/internal/ascii"
)

const defaultPriority = 100

// snippetType reads the type of a snippet as Fastly spells it.
func snippetType(name string) (Placement, builtin.Scope, bool) {
	switch name {
	case "init":
		return AtTop, 0, true
	case "none":
		return Included, 0, true
	}
	if state, ok := builtin.LookupState(name); ok {
		return InMacro, state.Scope(), true
	}
	return InMacro, 0, false
}

func snippetTypes() []string {
	types := []string{"init"}
	for state := range builtin.Everywhere.States() {
		types = append(types, state.String())
	}
	return append(types, "none")
}

func sortSnippets(snippets []Snippet) {
	slices.SortStableFunc(snippets, func(a, b Snippet) int {
		return cmp.Or(cmp.Compare(a.Priority, b.Priority), cmp.Compare(a.Name, b.Name))
	})
}

// isSnippet reports whether a file is made of statements. Among declarations
// a statement is a stray, as after a "}" too many.
func isSnippet(tree *parse.Tree) bool {
	statements := false
	for _, node := range tree.Nodes {
		switch node.(type) {
		case *parse.BadStmt, *parse.IncludeStmt, *parse.MacroStmt, *parse.DirectiveDecl:
		case parse.Decl:
			return false
		default:
			statements = true
		}
	}
	// Statements that do not parse, or an include alone, are known by their comment.
	return statements || annotatedScope(tree) != 0
}

// scopeOf returns where a snippet runs: what its comment says, else asked,
// else what its name or its folder says, else the one state that it can run in.
// A name is only a hint, so it yields to the user's word.
func scopeOf(tree *parse.Tree, asked builtin.Scope) builtin.Scope {
	if told := cmp.Or(annotatedScope(tree), asked); told != 0 {
		return told
	}
	_, named := splitState(tree.File.Name)
	_, hinted, _ := snippetType(named)
	use := usageOf(tree.File)
	if hinted != 0 && !use.contradictsName(named, tree.File.Name) {
		return hinted
	}
	if fitting := use.fitting(); bits.OnesCount(uint(fitting)) == 1 {
		return fitting
	}
	return 0
}

// noteMisleadingName says so if a snippet is not taken to run where its name suggests.
func noteMisleadingName(tree *parse.Tree, asked, scope builtin.Scope) diag.List {
	_, named := splitState(tree.File.Name)
	_, hinted, _ := snippetType(named)
	if hinted == 0 || hinted == scope || cmp.Or(annotatedScope(tree), asked) != 0 {
		return nil
	}
	likeliest := strings.ReplaceAll(stateNames(usageOf(tree.File).likeliest()), " and", ",")
	return diag.List{{
		Severity: diag.Note, Rule: "scope", Span: tree.File.Line(1),
		Message: "this snippet does not fit vcl_" + named + ", so its name is not taken to say where it runs",
		Help:    "say where in a first line, as in: # @scope: " + likeliest,
	}}
}

// annotatedScope reads "@scope: recv, fetch" or "@recv, fetch" in the comments
// that open a file.
func annotatedScope(tree *parse.Tree) builtin.Scope {
	var scope builtin.Scope
	for _, comment := range tree.Comments {
		if len(tree.Nodes) > 0 && comment.From >= tree.Nodes[0].Pos() {
			break
		}
		for line := range strings.Lines(tree.File.Text[comment.From:comment.To]) {
			scope |= annotation(strings.ToLower(strings.TrimLeft(line, "#/* \t")))
		}
	}
	return scope
}

func annotation(line string) (scope builtin.Scope) {
	list, ok := strings.CutPrefix(line, "@")
	if !ok {
		return 0
	}
	for _, word := range words(strings.TrimPrefix(list, "scope")) {
		state, ok := builtin.LookupState(word)
		if ok {
			scope |= state.Scope()
		} else if word != "vcl" {
			break
		}
	}
	return scope
}

// splitState takes the type of a snippet out of its path. What is left is the
// same for snippets that belong together, such as auth_recv.vcl and
// auth_error.vcl, or recv/auth.vcl and error/auth.vcl.
func splitState(path string) (family, typ string) {
	dir, name := filepath.Dir(path), words(strings.ToLower(stem(path)))
	if i := stateWord(name); i >= 0 {
		typ = name[i]
		return filepath.Join(dir, "*"+strings.Join(slices.Delete(name, i, i+1), "_")), typ
	}
	if typ = typeOfFolder(dir); typ != "" {
		return filepath.Join(filepath.Dir(dir), "*"+strings.Join(name, "_")), typ
	}
	return path, ""
}

// typeOfFolder returns the type of snippet that a folder such as recv or vcl_recv is named for, or "".
func typeOfFolder(dir string) string {
	if name := strings.TrimPrefix(strings.ToLower(filepath.Base(dir)), "vcl_"); isStateWord(name) {
		return name
	}
	return ""
}

// stateWord finds the word of a name that is a snippet's type, or -1. Words
// such as "pass" and "error" also say what a snippet does, as in
// recv_pass_admin, so one that follows "vcl" wins, then one that is no English.
func stateWord(name []string) int {
	best, bestRank := -1, 0
	for i, word := range name {
		rank := 1
		switch {
		case !isStateWord(word):
			continue
		case i > 0 && name[i-1] == "vcl":
			rank = 4
		case word == "recv":
			rank = 3
		case word == "deliver" || word == "fetch" || word == "init":
			rank = 2
		}
		if rank >= bestRank {
			best, bestRank = i, rank
		}
	}
	return best
}

func isStateWord(word string) bool {
	placement, _, ok := snippetType(word)
	return ok && placement != Included
}

func words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !ascii.IsAlphanumeric(r) })
}
