package lint_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/project"
)

// Each folder of the archive is linted alone. A line is reported under the rule
// that its "# want" names, and no other line is, but for the template's own remark.
func TestStandIns(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/standins.txtar")
	if err != nil {
		t.Fatal(err)
	}
	files, want := fstest.MapFS{}, map[string][]string{}
	for _, f := range archive.Files {
		files[f.Name] = &fstest.MapFile{Data: f.Data}
		folder, _, _ := strings.Cut(f.Name, "/")
		want[folder] = append(want[folder], wanted(f)...)
	}
	for folder, want := range want {
		t.Run(folder, func(t *testing.T) {
			services, err := project.Discover(project.FS(files), []string{folder}, project.Options{})
			if err != nil {
				t.Fatal(err)
			}
			result, err := lint.Check(services...)
			var got []string
			for _, d := range result.Diagnostics {
				isPartlyChecked := strings.Contains(d.Note, "not every") || strings.Contains(d.Note, "not checked")
				if d.Rule != "template" || isPartlyChecked {
					got = append(got, fmt.Sprintf("%s:%d %s", d.Span.Original().File.Name, d.Span.Line(), d.Rule))
					t.Log(d.Error(), d.Note)
				}
			}
			if err != nil || !slices.Equal(got, want) {
				t.Errorf("got %q, %v\nwant %q", got, err, want)
			}
		})
	}
}

func wanted(f txtar.File) (findings []string) {
	for i, line := range strings.Split(string(f.Data), "\n") {
		if _, rule, ok := strings.Cut(line, "# want "); ok {
			findings = append(findings, fmt.Sprintf("%s:%d %s", f.Name, i+1, rule))
		}
	}
	return findings
}

func FuzzTemplates(f *testing.F) {
	archive, err := txtar.ParseFile("testdata/standins.txtar")
	if err != nil {
		f.Fatal(err)
	}
	for _, file := range archive.Files {
		f.Add(string(file.Data))
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, name := range []string{"main.vcl", "main.vcl.tftpl", "main.vcl.erb"} {
			files := project.FS(fstest.MapFS{name: {Data: []byte(text)}})
			services, _ := project.Discover(files, []string{name}, project.Options{}) // it may not be text at all
			result, _ := lint.Check(services...)
			for _, d := range result.Diagnostics {
				if at := d.Span.Original(); at.File != nil && (at.Start > at.End || int(at.End) > len(at.File.Text)) {
					t.Errorf("%v lies outside its file", d)
				}
			}
		}
	})
}
