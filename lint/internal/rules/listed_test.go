package rules

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A rule that is not in All compiles, and never runs.
func TestEveryRuleIsListedOnce(t *testing.T) {
	listed := map[string]int{}
	for _, rule := range All {
		listed[rule.Name]++
	}
	written := writtenRules(t)
	if len(written) == 0 {
		t.Fatal("no Rule was found in the package's source")
	}
	for name, file := range written {
		if listed[name] != 1 {
			t.Errorf("%s defines %s, which is in All %d times: list it once, in rules.go", file, name, listed[name])
		}
	}
	for _, path := range slices.Concat(glob(t, "testdata/*.txtar"), glob(t, "proofs/*.txtar")) {
		if listed[strings.TrimSuffix(filepath.Base(path), ".txtar")] == 0 {
			t.Errorf("%s is named after no rule in All, so nothing runs it", path)
		}
	}
}

// writtenRules maps the name in each Rule literal of the package to its file.
func writtenRules(t *testing.T) map[string]string {
	files := map[string]string{}
	for _, path := range glob(t, "*.go") {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			if literal, ok := node.(*ast.CompositeLit); ok && isIdent(literal.Type, "Rule") {
				files[nameIn(literal)] = path
			}
		}
	}
	return files
}

func nameIn(rule *ast.CompositeLit) string {
	for _, element := range rule.Elts {
		if field, ok := element.(*ast.KeyValueExpr); ok && isIdent(field.Key, "Name") {
			if text, ok := field.Value.(*ast.BasicLit); ok {
				name, _ := strconv.Unquote(text.Value)
				return name
			}
		}
	}
	return "a rule whose Name is not a literal"
}

func isIdent(expr ast.Expr, name string) bool {
	ident, ok := expr.(*ast.Ident)
	return ok && ident.Name == name
}

func glob(t *testing.T, pattern string) []string {
	paths, err := filepath.Glob(pattern)
	if err != nil {
		t.Fatal(err)
	}
	return paths
}
