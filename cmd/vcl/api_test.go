package main

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const (
	module      = "github.com/vcl/vcl"
	promisedAPI = "../../testdata/release/api.txt"
)

var promise = flag.Bool("promise", false, "add the present API to what is promised, for a release")

// TestReleasedAPI fails if a program that was written against a release could
// stop compiling. Each line of api.txt is a fact that such a program may rely on.
func TestReleasedAPI(t *testing.T) {
	var present []string
	for _, pkg := range exportedPackages(t) {
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, fact := range factsOf(object) {
					present = append(present, strings.TrimPrefix(pkg.Path(), module+"/")+": "+fact+"\n")
				}
			}
		}
	}
	slices.Sort(present)
	promised, err := os.ReadFile(promisedAPI)
	if err != nil {
		t.Fatal(err)
	}
	for fact := range strings.Lines(string(promised)) {
		if _, holds := slices.BinarySearch(present, fact); !holds {
			t.Errorf("a release promised %s", fact)
		}
	}
	if *promise && !t.Failed() {
		if err := os.WriteFile(promisedAPI, []byte(strings.Join(present, "")), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// exportedPackages returns the packages that other modules can import, as the compiler sees them.
func exportedPackages(t *testing.T) (packages []*types.Package) {
	const format = "{{if and .GoFiles (ne .Name `main`)}}{{.ImportPath}} {{.Export}}{{end}}"
	list := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", format,
		"./format/...", "./lint/...", "./localserve/...", "./parse/...", "./testrunner/...")
	list.Dir, list.Stderr = "../..", os.Stderr
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	compiled := map[string]string{}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(compiled[path])
	})
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		if compiled[path] = file; path == "" || strings.Contains(path, "/internal/") {
			continue
		}
		pkg, err := load.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, pkg)
	}
	return packages
}

func factsOf(object types.Object) []string {
	name, typ := object.Name(), object.Type()
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", name, spell(typ), object.Val().ExactString())}
	case *types.Var:
		return []string{fmt.Sprintf("var %s %s", name, spell(typ))}
	case *types.Func:
		return []string{"func " + name + strings.TrimPrefix(spell(typ), "func")}
	}
	facts := append(shapeOf(name, typ.Underlying()), methodsOf(name, typ)...)
	if types.Comparable(typ) {
		facts = append(facts, "type "+name+" is comparable")
	}
	return facts
}

func shapeOf(name string, underlying types.Type) []string {
	switch typ := underlying.(type) {
	case *types.Struct:
		facts := []string{"type " + name + " struct"}
		for field := range typ.Fields() {
			if field.Exported() {
				facts = append(facts, fmt.Sprintf("field %s.%s %s", name, field.Name(), spell(field.Type())))
			}
		}
		return facts
	case *types.Interface:
		var methods []string
		for method := range typ.Methods() {
			if !method.Exported() {
				return []string{"type " + name + " interface"}
			}
			methods = append(methods, method.Name())
		}
		// Others can implement it, so one more method would break them.
		return []string{fmt.Sprintf("type %s interface of exactly %v", name, methods)}
	}
	return []string{"type " + name + " " + spell(underlying)}
}

func methodsOf(name string, typ types.Type) (facts []string) {
	for receiver, typ := range map[string]types.Type{name: typ, "*" + name: types.NewPointer(typ)} {
		for method := range types.NewMethodSet(typ).Methods() {
			if f := method.Obj(); f.Exported() {
				facts = append(facts, "method ("+receiver+") "+f.Name()+strings.TrimPrefix(spell(f.Type()), "func"))
			}
		}
	}
	return facts
}

// spell writes a type without the names of parameters, which no caller can depend on.
func spell(typ types.Type) string {
	signature, ok := typ.(*types.Signature)
	if !ok {
		return types.TypeString(typ, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) (spelt []string) {
		for v := range tuple.Variables() {
			spelt = append(spelt, spell(v.Type()))
		}
		return spelt
	}
	params := list(signature.Params())
	if last := len(params) - 1; signature.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	return fmt.Sprintf("func(%s) (%s)", strings.Join(params, ", "), strings.Join(list(signature.Results()), ", "))
}
