package testrunner_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

// The catalogue and the engine must agree on what a unit test can call.
func TestEveryUnitFunctionRuns(t *testing.T) {
	var tests []string
	for _, name := range builtin.UnitVariables() {
		tests = append(tests, "log "+name)
	}
	for _, f := range builtin.UnitFunctions() {
		var args []string
		for _, p := range f.Params {
			if !p.Optional {
				args = append(args, sampleArgument(p))
			}
		}
		call := f.Name + "(" + strings.Join(args, ", ") + ")"
		switch {
		case f.Name == "testing.fixed_time":
			call = f.Name + "(now)"
		case f.Result == builtin.String, f.Name == "testing.inspect":
			call = "log " + call
		}
		tests = append(tests, call)
	}
	var file strings.Builder
	for i, statement := range tests {
		fmt.Fprintf(&file, "// @suite: %s\nsub test_%d { %[1]s; assert(true); }\n", statement, i)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.vcl":      "backend app { .host = \"app.example\"; }\ntable items {}\nsub helper {}\n",
		"main.test.vcl": file.String(),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}

	results := run(t, testrunner.Options{}, dir)

	if len(results) != len(tests) {
		t.Fatalf("%d of %d tests ran:\n%s", len(results), len(tests), printed(t, results...))
	}
	for i, r := range results {
		// An assertion need not hold for the samples, but it must come to a verdict.
		judged := strings.HasPrefix(tests[i], "assert") && strings.Contains(printed(t, r), ", want ")
		if r.Status != report.Passed && !judged {
			t.Error(printed(t, r))
		}
	}
}

func sampleArgument(p builtin.UnitParam) string {
	if p.Kind == builtin.TakesType {
		return map[builtin.Type]string{
			builtin.String: `"req.url"`, builtin.Integer: "600", builtin.Float: "1.5", builtin.Bool: "true",
			builtin.Table: "items", builtin.Backend: "app",
		}[p.Type]
	}
	return map[builtin.UnitParamKind]string{
		builtin.TakesCondition: "true", builtin.TakesAny: `"/a"`, builtin.TakesSame: `"/a"`,
		builtin.TakesAction: "lookup", builtin.TakesSub: `"helper"`,
	}[p.Kind]
}
