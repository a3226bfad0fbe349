package check_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// described returns the service that is all in text, and keeps nothing outside it.
func described(text string) *project.Service {
	s := project.FromFile(source.New("main.vcl", text))
	s.Described, s.Fragment = true, false
	return s
}

func filesOf(archive *txtar.Archive) *project.Files {
	files := fstest.MapFS{}
	for _, f := range archive.Files {
		files[f.Name] = &fstest.MapFile{Data: f.Data}
	}
	return project.FS(files)
}

func load(t *testing.T, archive string) *project.Service {
	t.Helper()
	s, err := project.Load(filesOf(txtar.Parse([]byte(archive))), "", project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func valid(t *testing.T, s *project.Service) *check.Program {
	t.Helper()
	p, diags := check.Service(s)
	if diags.Worst() == diag.Error {
		t.Fatal(diags)
	}
	return p
}

// inFull puts all the words of a diagnostic on one line.
func inFull(d diag.Diagnostic) string {
	parts := []string{d.Error(), d.Label, d.Note, d.Help}
	for _, related := range d.Related {
		parts = append(parts, related.Message)
	}
	return strings.Join(parts, " | ")
}

// fixtures returns each file of testdata as an archive. A plain VCL file gets a config.
func fixtures(t testing.TB) map[string]*txtar.Archive {
	t.Helper()
	paths, _ := filepath.Glob("testdata/*.*")
	archives := map[string]*txtar.Archive{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if filepath.Ext(path) == ".vcl" {
			data = append([]byte("-- vcl.toml --\nmain = \"main.vcl\"\n-- main.vcl --\n"), data...)
		}
		archives[filepath.Base(path)] = txtar.Parse(data)
	}
	return archives
}

// A line of a fixture gets one diagnostic for each `# want` on it, which must hold
// all the texts quoted there. It must be an error unless they say otherwise.
func TestFixtures(t *testing.T) {
	for name, archive := range fixtures(t) {
		t.Run(name, func(t *testing.T) {
			services, err := project.Discover(filesOf(archive), nil, project.Options{})
			if err != nil {
				t.Fatal(err)
			}
			wanted := wants(archive)
			for _, s := range services {
				p, diags := check.Service(s)
				checkWellFormed(t, p, diags)
				for _, d := range diags {
					if i := slices.IndexFunc(wanted, func(w want) bool { return w.isMetBy(d) }); i >= 0 {
						wanted = slices.Delete(wanted, i, i+1)
					} else {
						t.Errorf("unwanted: %s", inFull(d))
					}
				}
			}
			for _, w := range wanted {
				t.Errorf("missing: %s:%d: %q", w.file, w.line, w.texts)
			}
		})
	}
}

type want struct {
	file  string
	line  int
	texts []string
}

func wants(archive *txtar.Archive) []want {
	quoted := regexp.MustCompile("\"[^\"]*\"|`[^`]*`")
	var all []want
	for _, f := range archive.Files {
		for i, line := range strings.Split(string(f.Data), "\n") {
			for _, mark := range strings.Split(line, "# want ")[1:] {
				w := want{file: f.Name, line: i + 1}
				for _, text := range quoted.FindAllString(mark, -1) {
					text, _ = strconv.Unquote(text)
					w.texts = append(w.texts, text)
				}
				if !strings.Contains(mark, "warning[") && !strings.Contains(mark, "note[") {
					w.texts = append(w.texts, "error[")
				}
				all = append(all, w)
			}
		}
	}
	return all
}

func (w want) isMetBy(d diag.Diagnostic) bool {
	return d.Span.File != nil && d.Span.Original().File.Name == w.file && d.Span.Line() == w.line &&
		!slices.ContainsFunc(w.texts, func(text string) bool { return !strings.Contains(inFull(d), text) })
}
