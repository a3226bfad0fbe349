package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/vcl/vcl/format/diff"
)

func saveFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// manualPages returns the text of pages under docs/, one after another.
func manualPages(t *testing.T, names ...string) string {
	t.Helper()
	var pages strings.Builder
	for _, name := range names {
		text, err := os.ReadFile("../../docs/" + name)
		if err != nil {
			t.Fatal(err)
		}
		pages.Write(text)
	}
	return strings.ReplaceAll(pages.String(), "\r\n", "\n")
}

// TestTestingGuide follows the guide as a reader would. A block after "`NAME`:"
// is saved under that name, and each command of a console block must print what
// is shown. In the end, every test that is left under tests/ must pass.
func TestTestingGuide(t *testing.T) {
	dir := t.TempDir()
	timing := regexp.MustCompile(`\(\d+\.\d+s\)`)
	vcl := func(args string) (string, error) {
		cmd := exec.CommandContext(t.Context(), "vcl", strings.Fields(args)...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		return timing.ReplaceAllString(string(out), "(TIME)"), err
	}
	blocks := regexp.MustCompile("(?s)(?:`([^`\n]+)`:\n\n)?```(\\w+)\n(.*?)```\n")
	guide := manualPages(t, "testing.md", "running-tests.md", "scripts.md", "fiddle.md")
	for _, block := range blocks.FindAllStringSubmatch(guide, -1) {
		switch name, kind, text := block[1], block[2], block[3]; {
		case kind == "console":
			for _, session := range strings.Split(text, "$ vcl ")[1:] {
				args, want, _ := strings.Cut(timing.ReplaceAllString(session, "(TIME)"), "\n")
				if got, _ := vcl(args); got != want {
					t.Errorf("vcl %s:\n%s", args, diff.Unified("guide", "got", want, got))
				}
			}
		case name != "":
			saveFile(t, filepath.Join(dir, name), text)
		default:
			t.Errorf("nothing checks this block:\n%s", text)
		}
	}
	if out, err := vcl("test tests"); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
