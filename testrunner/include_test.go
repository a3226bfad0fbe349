package testrunner_test

import (
	"strings"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

func TestFailuresInSharedLines(t *testing.T) {
	const service = "\n-- main.vcl --\nsub vcl_recv { error 600; }\n"
	for _, test := range []struct{ script, shared, want string }{
		{"include b.txt", "\nget /\nexpect resp.status == 200", "b.txt:3:1"},
		{"include b.txt", "exists absent", "b.txt:1:1"},
		{"include b.txt", "gte /", "did you mean get?"},
		{"include b.txt", "include a.txtar", "the includes are a loop"},
		{"include c.txt", "", "there is no file"},
		{"include $x", "", "with no variable"},
		{"include b.txt\nget /\ncmp stdout want", "-- want --\nold", "--update leaves alone"},
		{"each a\nrow 1\nrow 2\nget /\nexpect resp.status == 200\nend", "", "--update leaves alone"},
		{"each -file b.txt\nexists $a\nend", "a,b\n1,2,3", "b.txt:2:1"},
		{"each -file b.txt\nexists $a\nend", "a,b\n1,\"2", "a quote is out of place"},
		{"each -file b.txt\nexists $a\nend", "a,a\n1,2", "two columns are named a"},
		{"each -file b.txt\nexists $a\nend", "a\n\xe9", "was read as Windows-1252"},
		{"each -file b.txt\nexists $a\nend", "a,b\n", "there is no row"},
		{"each -file b.txt\nexists $a\nend", "\xff\xfea\x00\t\x00b\x00\r\x00\n\x00\xe9\x00\t\x002\x00", "a=é b=2"},
	} {
		dir := folder(t, map[string]string{"a.txtar": test.script + service, "b.txt": test.shared})
		r := run(t, testrunner.Options{Update: true}, dir)[0]
		if got := printed(t, r); r.Status != report.Failed || r.Updated != "" || !strings.Contains(got, test.want) {
			t.Errorf("%q with %q: want %q, got:\n%s", test.script, test.shared, test.want, got)
		}
	}
}

func TestABrokenServiceFailsOneRow(t *testing.T) {
	r := runScript(t, testrunner.Options{},
		"each a\nrow /1\nrow /2\nget $a\nend\n-- main.vcl --\nsub vcl_recv { nope }")
	if len(r.Failures) != 1 || r.Failures[0].Causes == nil {
		t.Error(printed(t, r))
	}
}

func TestRowsAreExplored(t *testing.T) {
	const script = "origin /*\neach a\nrow /1\nrow /2\nget $a\ncapture b resp.url\nget $b/x\n" +
		"expect resp.status == 200\nend"
	if r := runScript(t, testrunner.Options{Explore: true}, script); r.Status != report.Passed {
		t.Error(printed(t, r))
	}
}
