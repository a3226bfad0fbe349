package vm

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

// expectLog holds both builds to the same lines.
func expectLog(t *testing.T, declarations, code string, want []string) {
	t.Helper()
	p := compileRecv(t, declarations, code)
	for _, story := range []*trace.Trace{nil, {Detail: trace.Statements}} {
		p = deploy(t, p.checked, NewStore())
		w := newWorld()
		c := w.request(new(Context))
		c.Trace = story
		p.Run(c, builtin.Recv)
		if c.Abort != nil || !slices.Equal(w.lines, want) {
			t.Fatalf("traced %v, aborted by %v:\n got %q\nwant %q", story != nil, c.Abort, w.lines, want)
		}
	}
}

func TestVectors(t *testing.T) {
	text, err := os.ReadFile("testdata/vectors.jsonl")
	must(t, err)
	for line := range strings.Lines(string(text)) {
		var vector struct {
			ID, Decls, VCL string
			Want           []string
		}
		must(t, json.Unmarshal([]byte(line), &vector))
		t.Run(vector.ID, func(t *testing.T) { expectLog(t, vector.Decls, vector.VCL, vector.Want) })
	}
}

// Each file of an archive is a vcl_recv, which follows the declarations in the
// archive's comment. A "#>" gives the next line of its log.
func TestLanguage(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	must(t, err)
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		must(t, err)
		for _, file := range archive.Files {
			var want []string
			for line := range strings.Lines(string(file.Data)) {
				if _, logged, ok := strings.Cut(line, "#>"); ok {
					want = append(want, strings.TrimSpace(logged))
				}
			}
			t.Run(filepath.Base(path)+"/"+file.Name, func(t *testing.T) {
				expectLog(t, string(archive.Comment), string(file.Data), want)
			})
		}
	}
}
