package baseline

import (
	"os"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// findings marks each 900 in text.
func findings(name, text string) (list diag.List) {
	file := source.New(name, text)
	for i := range len(text) {
		if strings.HasPrefix(text[i:], "900") {
			list = append(list, diag.Diagnostic{Rule: "reserved", Span: file.Span(source.Pos(i), source.Pos(i+3))})
		}
	}
	return list
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const old = "sub a { if (x) { error 900 \"caf\xe9\"; } }"

func saved(t *testing.T) *Baseline {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("a.vcl", nil, 0o666))
	b := New("baseline.json")
	b.Record(findings("a.vcl", old))
	must(t, b.Save())
	b, err := Read("baseline.json")
	must(t, err)
	return b
}

func TestFormatIsStable(t *testing.T) {
	saved(t)
	got, err := os.ReadFile("baseline.json")
	must(t, err)
	const want = `{
  "version": 1,
  "findings": [
    {"file":"a.vcl","rule":"reserved","within":"sub a","code":"error 900 \"café\"","at":"900","count":1}
  ]
}
`
	if string(got) != want {
		t.Errorf("saved:\n%s", got)
	}
}

func TestFilter(t *testing.T) {
	b := saved(t)
	for _, test := range []struct {
		name, file, text string
		fresh            int
	}{
		{"unchanged", "./a.vcl", old, 0},
		{
			"moved and reformatted", "a.vcl",
			"sub b {}\r\n# new\r\nsub a {\r\n esi; # why\r\n error /* c */ 900\r\n\"café\" ;\r\n}", 0,
		},
		{"repeated", "a.vcl", `sub a { error 900 "café"; error 900 "café"; }`, 1},
		{"edited", "a.vcl", `sub a { error 900 "tea"; }`, 1},
		{"in another sub", "a.vcl", `sub a {} sub b { error 900 "café"; }`, 1},
		{"in another file", "b.vcl", old, 1},
	} {
		if got := b.Filter(findings(test.file, test.text)); len(got) != test.fresh {
			t.Errorf("%s: %d new findings, want %d", test.name, len(got), test.fresh)
		}
	}
}

func TestLongCodeIsToldApart(t *testing.T) {
	b, long := New("baseline.json"), `error 900 "`+strings.Repeat("x", 500)
	b.Record(findings("a.vcl", long+`a";`))
	if len(b.Filter(findings("a.vcl", long+`b";`))) != 1 {
		t.Error("a change at the end of a long statement is hidden")
	}
}

func TestPrune(t *testing.T) {
	b, broken := saved(t), diag.List{{Rule: "syntax"}}
	if b.Prune(nil, []string{"b.vcl"}) != 0 || b.Prune(broken, []string{"a.vcl"}) != 0 {
		t.Error("pruned an entry that the run could not judge")
	}
	fresh := findings("a.vcl", "error 900;")
	if b.Prune(fresh, []string{"a.vcl"}) != 1 || len(b.Filter(fresh)) != 1 {
		t.Error("pruning must drop the fixed entry, and accept nothing new")
	}
	b = saved(t)
	must(t, os.Remove("a.vcl"))
	if b.Prune(nil, nil) != 1 {
		t.Error("kept the entry of a deleted file")
	}
	if b.Record(broken); len(b.Filter(broken)) != 1 {
		t.Error("accepted a syntax error")
	}
}

func TestReadRefuses(t *testing.T) {
	t.Chdir(t.TempDir())
	for text, want := range map[string]string{
		`{"version": 2, "findings": {}}`: "upgrade vcl",
		"{\n<<<<<<< ours":                "line 2",
		`{"name": "a package"}`:          "is not a baseline",
		"":                               "is not a baseline",
	} {
		must(t, os.WriteFile("b.json", []byte(text), 0o666))
		if _, err := Read("b.json"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
