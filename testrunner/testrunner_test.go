package testrunner_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/format/diff"
	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func TestSuitesPass(t *testing.T) {
	for _, suite := range []string{"testdata/language", "../testdata/example",
		"../testdata/scenarios", "../testdata/platform"} {
		t.Run(filepath.Base(suite), func(t *testing.T) {
			results := run(t, testrunner.Options{}, suite)
			if len(results) == 0 {
				t.Fatal("the suite is empty")
			}
			for _, r := range results {
				if r.Status != report.Passed {
					t.Error(printed(t, r))
				}
			}
		})
	}
}

func TestFailuresExplainThemselves(t *testing.T) {
	for _, r := range run(t, testrunner.Options{}, "testdata/failures") {
		golden(t, strings.TrimSuffix(r.File, filepath.Ext(r.File))+".golden", printed(t, r))
	}
}

func TestVerboseShowsEachTrace(t *testing.T) {
	for _, name := range []string{"testdata/verbose", "testdata/verbose-included"} {
		golden(t, name+".golden", printed(t, run(t, testrunner.Options{Verbose: true}, name+".txtar")...))
	}
}

func golden(t *testing.T, path, got string) {
	t.Helper()
	got = strings.ReplaceAll(got, "testdata"+string(filepath.Separator), "testdata/")
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || string(want) != got {
		t.Errorf("%v\n%s", err, diff.Unified(path, "got", string(want), got))
	}
}

func TestOutputIsTheSameOnEveryRun(t *testing.T) {
	paths := []string{"testdata/language/parallel.txtar", "testdata/language/clock.txtar", "testdata/failures"}
	first := printed(t, run(t, testrunner.Options{Verbose: true, Parallel: 1}, paths...)...)
	for i := range 20 {
		if got := printed(t, run(t, testrunner.Options{Verbose: true, Parallel: i + 2}, paths...)...); got != first {
			t.Fatal(diff.Unified("first", "later", first, got))
		}
	}
}

func TestScriptsAreIsolated(t *testing.T) {
	files := map[string]string{
		"vcl.toml": `main = "main.vcl"`,
		"main.vcl": `table flags {} ratecounter hits {}
sub vcl_deliver { set resp.http.Seen = table.lookup(flags, "k", "none") " " now.sec " " ratelimit.ratecounter_increment(hits, "k", 1) " " client.geo.city; }`,
	}
	for i := range 12 {
		files[fmt.Sprintf("%02d.txtar", i)] = `! exists mark
origin /* -H 'Cache-Control: max-age=86400'
get /
expect fastly_info.state ~ MISS
expect resp.http.Seen ~ '^none 1767225600 1 (?!changed)'
table flags k changed
override client.geo.city changed
mkdir mark
advance 1s
`
	}
	dir := folder(t, files)
	for _, parallel := range []int{1, 4} {
		for i, r := range run(t, testrunner.Options{Parallel: parallel}, dir) {
			if r.Status != report.Passed || filepath.Base(r.File) != fmt.Sprintf("%02d.txtar", i) {
				t.Errorf("result %d: %s", i, printed(t, r))
			}
		}
	}
}

func TestFind(t *testing.T) {
	dir := folder(t, map[string]string{
		"b.txtar": "", "a/c.txtar": "", "a/main.test.vcl": "", "a/main.vcl": "",
		".git/x.txtar": "", "node_modules/x.txtar": "", "a/.#c.txtar": "",
	})
	files, err := testrunner.Find(filepath.Join(dir, "b.txtar"), dir)
	var names []string
	for _, f := range files {
		names = append(names, f.Name)
	}
	if want := []string{"b.txtar", "a/c.txtar", "a/main.test.vcl"}; err != nil || !slices.Equal(names, want) {
		t.Errorf("found %q, %v; want %q", names, err, want)
	}
	if _, err := testrunner.Find(filepath.Join(dir, "a/main.vcl")); err == nil ||
		!strings.Contains(err.Error(), "--main") {
		t.Errorf("a service as a test: %v", err)
	}
	if _, err := testrunner.Find(filepath.Join(dir, "absent")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing path: %v", err)
	}
}

func TestRunChoosesByName(t *testing.T) {
	dir := folder(t, map[string]string{"purge.txtar": "", "deep/purge.txtar": "", "deep/purge-all.txtar": ""})
	for pattern, want := range map[string]int{"purge": 3, "^purge$": 2, "^deep/": 2,
		`all\.txtar`: 1, "stale": 0, regexp.QuoteMeta(dir): 0} {
		if got := len(run(t, testrunner.Options{Run: regexp.MustCompile(pattern)}, dir)); got != want {
			t.Errorf("%s chose %d, want %d", pattern, got, want)
		}
	}
}

func TestShardsHoldEachFileOnce(t *testing.T) {
	var files []testrunner.File
	for i := range 7 {
		files = append(files, testrunner.File{Name: fmt.Sprint(i)})
	}
	for n := 1; n < 10; n++ {
		var all []testrunner.File
		for i := 1; i <= n; i++ {
			part, err := testrunner.Shard(files, fmt.Sprintf("%d/%d", i, n))
			if even := len(files) / n; err != nil || len(part) < even || len(part) > even+1 {
				t.Errorf("%d/%d holds %v, %v", i, n, part, err)
			}
			all = append(all, part...)
		}
		slices.SortFunc(all, func(a, b testrunner.File) int { return strings.Compare(a.Name, b.Name) })
		if !slices.Equal(all, files) {
			t.Errorf("%d shards hold %v", n, all)
		}
	}
	for _, spec := range []string{"", "1", "0/2", "3/2", "1/0", "-1/-1", "a/b", "1/2/3"} {
		if _, err := testrunner.Shard(files, spec); err == nil {
			t.Errorf("%q was accepted", spec)
		}
	}
}

func TestRunLeavesNothingBehind(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	files, err := testrunner.Find("testdata/language", "testdata/failures")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, err := range testrunner.New(testrunner.Options{}).Run(ctx, files) {
		if err != nil {
			t.Fatal(err)
		}
	}
	if left, err := os.ReadDir(temp); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}

	cancel()
	var errs []error
	for _, err := range testrunner.New(testrunner.Options{}).Run(ctx, files) {
		errs = append(errs, err)
	}
	if len(errs) != 1 || !errors.Is(errs[0], context.Canceled) {
		t.Errorf("a cancelled run yields %v", errs)
	}
}
