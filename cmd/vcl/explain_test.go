package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// TestProofs holds each rule to the edge: its script passes, the rule reports
// bad.vcl, and good.vcl is not reported.
func TestProofs(t *testing.T) {
	compilers := map[string]bool{}
	for _, rule := range check.Rules() {
		compilers[rule.Name] = true
	}
	for _, rule := range lint.Rules() {
		if rule.Proof() == "" {
			// An audit writes a proof for each finding, and its own tests run those.
			if rule.Severity == diag.Warning && !compilers[rule.Name] && !rule.Audit {
				t.Errorf("%s is a warning with no proof", rule.Name)
			}
			continue
		}
		t.Run(rule.Name, func(t *testing.T) {
			t.Parallel()
			runProof(t, rule.Proof())
			if found := lintProof(t, rule.Proof(), "bad.vcl"); !slices.ContainsFunc(found,
				func(d diag.Diagnostic) bool { return d.Rule == rule.Name }) {
				t.Errorf("bad.vcl gives only %v", found)
			}
			for _, d := range lintProof(t, rule.Proof(), "good.vcl") {
				if d.Rule == rule.Name || d.Severity > diag.Note {
					t.Errorf("good.vcl gives %v", d)
				}
			}
		})
	}
}

func runProof(t *testing.T, script string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "proof.txtar")
	if err := os.WriteFile(path, []byte(script), 0o644); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "vcl", "test", path)
	if out, err := command.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func lintProof(t *testing.T, script, main string) diag.List {
	t.Helper()
	files := fstest.MapFS{"vcl.toml": {Data: []byte("main = '" + main + "'\n")}}
	for _, file := range txtar.Parse([]byte(script)).Files {
		if config := files[file.Name]; config != nil {
			file.Data = append(config.Data, file.Data...)
		}
		files[file.Name] = &fstest.MapFile{Data: file.Data}
	}
	services, err := project.Discover(project.FS(files), nil, project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := lint.Check(services...)
	if err != nil {
		t.Fatal(err)
	}
	return result.Diagnostics
}
