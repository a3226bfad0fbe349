package testrunner_test

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

// A program that embeds the runner may parse its flags later, or never.
func TestRunLeavesTheCallersFlagsAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "conditions.txtar")
	script := "[short] exists missing\n[!net] exists missing\n[!short] [net] mkdir made\nexists made\n"
	if err := os.WriteFile(path, []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	defer func(usual *flag.FlagSet) { flag.CommandLine = usual }(flag.CommandLine)
	flag.CommandLine = flag.NewFlagSet("caller", flag.ContinueOnError)

	results := run(t, testrunner.Options{}, path)

	if flag.Parsed() {
		t.Error("the caller's flags were parsed")
	}
	flag.VisitAll(func(f *flag.Flag) { t.Errorf("the caller has a new flag, -%s", f.Name) })
	if len(results) != 1 || results[0].Status != report.Passed {
		t.Error(printed(t, results...))
	}
}
