package vm

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A logCase is a vcl_recv, and the lines that it must log.
type logCase struct {
	name, declarations, code string
	want                     []string
}

// run holds both builds to the same lines.
func (tc logCase) run(checked *check.Program) error {
	for _, story := range []*trace.Trace{nil, {Detail: trace.Statements}} {
		p, err := Compile(checked, NewStore())
		if err != nil {
			return err
		}
		w := newWorld()
		c := w.request(new(Context))
		c.Trace = story
		p.Run(c, builtin.Recv)
		if c.Abort != nil {
			return fmt.Errorf("traced %v, aborted by %w", story != nil, c.Abort)
		}
		if !slices.Equal(w.lines, tc.want) {
			return fmt.Errorf("traced %v:\n got %q\nwant %q", story != nil, w.lines, tc.want)
		}
	}
	return nil
}

func (tc logCase) check(t *testing.T) *check.Program {
	t.Helper()
	return checkRecv(t, serviceOf(tc.declarations), tc.code)
}

func runLogCases(t *testing.T, cases []logCase) {
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) { must(t, tc.run(tc.check(t))) })
	}
}

func TestVectors(t *testing.T)  { runLogCases(t, vectorCases(t)) }
func TestLanguage(t *testing.T) { runLogCases(t, archiveCases(t)) }

func vectorCases(t *testing.T) (cases []logCase) {
	text, err := os.ReadFile("testdata/vectors.jsonl")
	must(t, err)
	for line := range strings.Lines(string(text)) {
		var vector struct {
			ID, Decls, VCL string
			Want           []string
		}
		must(t, json.Unmarshal([]byte(line), &vector))
		cases = append(cases, logCase{vector.ID, vector.Decls, vector.VCL, vector.Want})
	}
	return cases
}

// Each file of an archive is a vcl_recv, which follows the declarations in the
// archive's comment. A "#>" gives the next line of its log.
func archiveCases(t *testing.T) (cases []logCase) {
	paths, err := filepath.Glob("testdata/*.txtar")
	must(t, err)
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		must(t, err)
		for _, file := range archive.Files {
			tc := logCase{filepath.Base(path) + "/" + file.Name, string(archive.Comment), string(file.Data), nil}
			for line := range strings.Lines(tc.code) {
				if _, logged, ok := strings.Cut(line, "#>"); ok {
					tc.want = append(tc.want, strings.TrimSpace(logged))
				}
			}
			cases = append(cases, tc)
		}
	}
	return cases
}
