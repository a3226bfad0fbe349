package testrunner_test

import (
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/internal/audit"
	"github.com/vcl/vcl/testrunner/report"
)

// A fixture is a service in two versions. A line that starts with - is only in
// the first, and one that starts with + only in the second.
type fixture struct {
	// want holds the lines before the archive's files.
	want          []string
	before, after map[string]string
}

func eachFixture(t *testing.T, dir string, test func(*testing.T, fixture)) {
	paths, err := filepath.Glob(filepath.Join("testdata", dir, "*.txtar"))
	if err != nil || len(paths) == 0 {
		t.Fatal(paths, err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) { test(t, readFixture(t, path)) })
	}
}

func readFixture(t *testing.T, path string) fixture {
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	f := fixture{strings.Split(strings.TrimSpace(string(archive.Comment)), "\n"), map[string]string{}, map[string]string{}}
	for _, file := range archive.Files {
		for line := range strings.Lines(string(file.Data)) {
			if line[0] != '+' {
				f.before[file.Name] += strings.TrimPrefix(line, "-")
			}
			if line[0] != '-' {
				f.after[file.Name] += strings.TrimPrefix(line, "+")
			}
		}
	}
	return f
}

func inMemory(files map[string]string) testrunner.Target {
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return testrunner.Target{Files: project.FS(fsys), Path: "main.vcl"}
}

// statusOn runs a script on a service, as a user would.
func statusOn(t *testing.T, files map[string]string, script string) report.Status {
	dir := folder(t, files)
	if err := os.WriteFile(filepath.Join(dir, "proof.txtar"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	return run(t, testrunner.Options{Main: filepath.Join(dir, "main.vcl")}, dir)[0].Status
}

// quick is enough for a service of a few lines.
var quick = testrunner.Search{Budget: 600}

func TestAuditFindsEachFaultAndSparesItsFix(t *testing.T) {
	eachFixture(t, "audit", func(t *testing.T, f fixture) {
		_, findings, err := quick.Audit(t.Context(), inMemory(f.before))
		var headings []string
		for _, found := range findings {
			_, heading, _ := strings.Cut(found.Error(), ": ")
			headings = append(headings, heading)
		}
		at := slices.Index(headings, f.want[0])
		if err != nil || at < 0 {
			t.Fatalf("got %q, %v; want %q", headings, err, f.want[0])
		}
		proof := findings[at].Proof.Text
		if before, after := statusOn(t, f.before, proof), statusOn(t, f.after, proof); before != report.Failed || after != report.Passed {
			t.Errorf("the proof is a %s before the fix, and a %s after it:\n%s", before, after, proof)
		}
		_, left, err := quick.Audit(t.Context(), inMemory(f.after))
		for _, found := range left {
			if found.Severity > diag.Note {
				t.Errorf("after the fix: %v\n%s", found, found.Proof.Text)
			}
		}
		if err != nil {
			t.Error(err)
		}
	})
}

func TestEveryPropertyHasATextAndAFixture(t *testing.T) {
	var explained, shown []string
	for _, rule := range lint.Rules() {
		if rule.Audit {
			explained = append(explained, rule.Name)
		}
	}
	page, err := os.ReadFile("../docs/auditing.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, rule := range explained {
		if !slices.Contains(audit.Rules(), rule) {
			t.Errorf("no property reports %s: list one in internal/audit/audit.go", rule)
		}
	}
	eachFixture(t, "audit", func(_ *testing.T, f fixture) { shown = append(shown, f.want[0]) })
	inOrder := true
	for i, rule := range audit.Rules() {
		if at := slices.Index(explained, rule); at < 0 {
			t.Errorf("%s has no text: give it one in lint/audit.go", rule)
			inOrder = false
		} else if inOrder && at != i {
			t.Errorf("%s is number %d in lint/audit.go, but %d among the properties", rule, at+1, i+1)
			inOrder = false
		}
		if !strings.Contains(string(page), "(rules.md#"+rule+")") {
			t.Errorf("%s is missing from the table in docs/auditing.md", rule)
		}
		if !strings.Contains(strings.Join(shown, "\n"), "["+rule+"]") {
			t.Errorf("no service in testdata/audit has the fault %s", rule)
		}
	}
}

func TestDiff(t *testing.T) {
	eachFixture(t, "diff", func(t *testing.T, f fixture) {
		comparison, err := quick.Diff(t.Context(), inMemory(f.before), inMemory(f.after), nil)
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := comparison.Pretty(&text, func(_ diag.Role, text string) string { return text }); err != nil {
			t.Fatal(err)
		}
		for _, want := range f.want {
			if !strings.Contains(text.String(), want) {
				t.Errorf("want %q in:\n%s", want, &text)
			}
		}
		for _, proof := range comparison.Proofs() {
			if statusOn(t, f.before, proof.Text) != report.Passed || statusOn(t, f.after, proof.Text) != report.Failed {
				t.Errorf("this does not pass before the change and fail after it:\n%s", proof.Text)
			}
		}
	})
}

func TestGeneratedScriptsRunEveryStatement(t *testing.T) {
	eachFixture(t, "reach", func(t *testing.T, f fixture) {
		suite, err := testrunner.Search{Budget: 1500}.Generate(t.Context(), inMemory(f.before))
		if err != nil || suite.Reached != suite.Statements {
			t.Fatalf("%v; not reached: %q", err, suite.Unreached)
		}
		for _, script := range suite.Scripts {
			if statusOn(t, f.before, script.Text) != report.Passed {
				t.Errorf("this fails:\n%s", script.Text)
			}
		}
	})
}

func TestSearchIsTheSameOnAnyNumberOfProcessors(t *testing.T) {
	target := inMemory(readFixture(t, "testdata/reach/history.txtar").before)
	var suites [][]testrunner.Script
	for _, processors := range []int{1, 5} {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(processors))
		suite, err := quick.Generate(t.Context(), target)
		if err != nil || suite.Tried > quick.Budget {
			t.Fatal(suite, err)
		}
		suites = append(suites, suite.Scripts)
	}
	if !reflect.DeepEqual(suites[0], suites[1]) {
		t.Errorf("one processor wrote\n%s\nand five wrote\n%s", suites[0], suites[1])
	}
}

func TestScriptsSeedTheSearchAndDoNotRun(t *testing.T) {
	// No search can invert a hash.
	target := inMemory(map[string]string{"main.vcl": `sub vcl_recv {
		if (digest.hash_md5(req.http.Key) == "5ebe2294ecd0e0f08eab7690d2a6ee69") { error 600; }
	}`})
	marker := filepath.Join(t.TempDir(), "ran")
	seeded := quick
	seeded.Seeds = []*source.File{source.New("a.txtar", "mkdir "+marker+"\nexec touch "+marker+"\nget / -H 'Key: secret'\n")}
	for want, search := range map[int]testrunner.Search{1: quick, 2: seeded} {
		if suite, err := search.Generate(t.Context(), target); err != nil || suite.Reached != want {
			t.Errorf("with %d seeds: got %+v, %v; want %d statements reached", len(search.Seeds), suite, err, want)
		}
	}
	if _, err := os.Stat(marker); err == nil {
		t.Error("the seed's commands ran")
	}
}
