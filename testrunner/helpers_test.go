package testrunner_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

// folder writes files into a temporary folder, and returns it.
func folder(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func run(t testing.TB, o testrunner.Options, paths ...string) (all []report.Result) {
	t.Helper()
	files, err := testrunner.Find(paths...)
	if err != nil {
		t.Fatal(err)
	}
	for results, err := range testrunner.New(o).Run(t.Context(), files) {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, results...)
	}
	return all
}

// runScript runs a script whose service, unless it brings one, sets a header.
func runScript(t testing.TB, o testrunner.Options, script string) report.Result {
	t.Helper()
	return run(t, o, folder(t, map[string]string{
		"vcl.toml": `main = "site.vcl"`,
		"site.vcl": "backend app { .host = \"app.example\"; }\ntable flags {}\nsub vcl_deliver { set resp.http.Site " +
			"= \"shop\"; }\n",
		"a.txtar": script,
	}))[0]
}

var timing = regexp.MustCompile(` \(\d+\.\d+s\)`)

// printed returns what a user reads, less the timings.
func printed(t testing.TB, results ...report.Result) string {
	t.Helper()
	var out strings.Builder
	var printer report.Printer
	for _, r := range results {
		if err := printer.Print(&out, r); err != nil {
			t.Fatal(err)
		}
	}
	return timing.ReplaceAllString(out.String(), "")
}
