package fix

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A rule is pairs of old and new text. It has one finding, if every old text is in a file.
type rule []string

func linter(rules ...rule) Linter {
	return func(files *project.Files) (findings diag.List, err error) {
		var read []*source.File
		for _, name := range []string{"a.vcl", "b.vcl"} {
			file, err := files.Read(name)
			if err != nil {
				return nil, err
			}
			_, problems := parse.File(file)
			read, findings = append(read, file), append(findings, problems...)
		}
		for _, r := range rules {
			fix := &diag.Fix{}
			for i := 0; i < len(r); i += 2 {
				for _, file := range read {
					if at := strings.Index(file.Text, r[i]); at >= 0 {
						fix.Edits = append(fix.Edits, diag.Edit{
							Span: file.Span(source.Pos(at), source.Pos(at+len(r[i]))), Text: r[i+1],
						})
					}
				}
			}
			if len(fix.Edits) == len(r)/2 {
				findings = append(findings, diag.Diagnostic{Severity: diag.Warning, Rule: "test", Fix: fix})
			}
		}
		return findings, nil
	}
}

func TestAll(t *testing.T) {
	for _, test := range []struct {
		name, a, b string
		rules      []rule
		want       string // the changed files
		remaining  int
	}{
		{"overlaps take turns", "log one two;", "", []rule{{"one two", "uno two"}, {"two", "dos"}}, "log uno dos;", 0},
		{"one fix leads to another", "log A;", "", []rule{{"B", "C"}, {"A", "B"}}, "log C;", 0},
		{"a shared edit is made once", "log A B;", "", []rule{{"A", "X Y"}, {"A", "X Y", "B", "Z"}}, "log X Y Z;", 0},
		{"several files", "log A;", "log B;", []rule{{"A", "X", "B", "Y"}}, "log X;log Y;", 0},
		{"all of a fix or none", "log A;", "log B;", []rule{{"B", "Z"}, {"A", "X", "B", "Y"}}, "log Z;", 0},
		{"a harmful fix is left out", "log A B C;", "", []rule{{"A", "X"}, {"B", "("}, {"C", "Z"}}, "log X B Z;", 1},
		{"fixes that undo each other", "log A;", "", []rule{{"A", "B"}, {"B", "A"}}, "", 1},
		{
			"bytes are kept", "\ufeff# \xe9\r\nlog A;", "", []rule{{"A;", "B;\nesi;"}},
			"\ufeff# \xe9\r\nlog B;\r\nesi;", 0,
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			files := project.FS(fstest.MapFS{"a.vcl": {Data: []byte(test.a)}, "b.vcl": {Data: []byte(test.b)}})
			lint := linter(test.rules...)
			findings, err := lint(files)
			if err != nil {
				t.Fatal(err)
			}
			outcome := All(files, findings, lint)
			var got strings.Builder
			for _, change := range outcome.Changes {
				got.WriteString(change.After)
			}
			if got.String() != test.want || len(outcome.Remaining) != test.remaining {
				t.Errorf("got %q and %d findings, want %q and %d",
					&got, len(outcome.Remaining), test.want, test.remaining)
			}
		})
	}
}

func TestTemplates(t *testing.T) {
	template := source.New("a.vcl", "log ${x} B;")
	rendered := source.Rendered(template, "log A B;", []source.Piece{
		{At: 0, Start: 0, End: 4, Copied: true}, {At: 4, Start: 4, End: 8}, {At: 5, Start: 8, End: 11, Copied: true},
	})
	var findings diag.List
	for _, span := range []source.Span{rendered.Span(4, 5), rendered.Span(6, 7),
		source.New("a.vcl", "of a plan").Span(0, 1)} {
		findings = append(findings, diag.Diagnostic{Fix: &diag.Fix{Edits: []diag.Edit{{Span: span, Text: "Z"}}}})
	}
	files := project.FS(fstest.MapFS{"a.vcl": {Data: []byte(template.Text)}})
	outcome := All(files, findings, func(*project.Files) (diag.List, error) { return nil, nil })
	if want := (Change{"a.vcl", template.Text, "log ${x} Z;"}); len(outcome.Changes) != 1 ||
		outcome.Changes[0] != want {
		t.Errorf("got %q, want %q", outcome.Changes, want)
	}
}
