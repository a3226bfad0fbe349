package audit

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"testing"
)

// A check that properties does not lead to compiles, and never runs.
func TestEveryCheckIsListed(t *testing.T) {
	functions := declaredFunctions(t)
	reached := map[string]bool{"properties": true}
	for queue := []string{"properties"}; len(queue) > 0; queue = queue[1:] {
		for _, function := range functions[queue[0]] {
			for node := range ast.Preorder(function.Body) {
				if name, ok := node.(*ast.Ident); ok && !reached[name.Name] {
					reached[name.Name], queue = true, append(queue, name.Name)
				}
			}
		}
	}
	checks := 0
	for name, declarations := range functions {
		for _, function := range declarations {
			if !isCheck(function) {
				continue
			}
			if checks++; !reached[name] {
				t.Errorf("%s finds faults, but never runs: list it in properties", name)
			}
		}
	}
	if checks == 0 {
		t.Fatal("no check was found in the package's source")
	}
}

// declaredFunctions returns the package's functions and methods by name.
func declaredFunctions(t *testing.T) map[string][]*ast.FuncDecl {
	paths, err := filepath.Glob("*.go")
	if err != nil {
		t.Fatal(err)
	}
	functions := map[string][]*ast.FuncDecl{}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				functions[function.Name.Name] = append(functions[function.Name.Name], function)
			}
		}
	}
	return functions
}

// isCheck reports whether a function is a func(*trial) []fault.
func isCheck(function *ast.FuncDecl) bool {
	only := func(fields *ast.FieldList, want string) bool {
		return fields.NumFields() == 1 && types.ExprString(fields.List[0].Type) == want
	}
	return only(function.Type.Params, "*trial") && only(function.Type.Results, "[]fault")
}
