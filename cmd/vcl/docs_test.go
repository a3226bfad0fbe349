package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The README may leave out lines of what a command prints, but not change them.
func TestReadmeShowsRealOutput(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	runs := regexp.MustCompile("(?s)```console\n\\$ vcl (.*?)\n(.*?)```").FindAllStringSubmatch(string(readme), -1)
	if len(runs) == 0 {
		t.Fatal("the README shows no command")
	}
	for _, run := range runs {
		args, shown := run[1], run[2]
		command := exec.CommandContext(t.Context(), "vcl", strings.Fields(args)...)
		if command.Dir = "../.."; strings.HasPrefix(args, "diff") {
			command.Dir = editedExample(t, shown)
		}
		out, _ := command.Output() // each is meant to fail
		for line := range strings.Lines(shown) {
			var found bool
			if _, out, found = bytes.Cut(out, []byte(line)); !found {
				t.Fatalf("vcl %s does not print %q", args, line)
			}
		}
	}
}

// editedExample returns a repository of the example service, with the edit that a diff shows not yet committed.
func editedExample(t *testing.T, diff string) string {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("this needs git")
	}
	edit := regexp.MustCompile(`  - (\S+):\d+  (.*)\n  \+ \S+  (.*)`).FindStringSubmatch(diff)
	if edit == nil {
		t.Fatal("the diff shows no edit")
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../testdata/example")); err != nil {
		t.Fatal(err)
	}
	for _, args := range []string{"init", "add .", "-c user.name=vcl -c user.email=vcl@example.com commit -m example"} {
		git := exec.CommandContext(t.Context(), "git", strings.Fields(args)...)
		git.Dir, git.Env = dir, append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull)
		if out, err := git.CombinedOutput(); err != nil {
			t.Fatalf("git %s: %v\n%s", args, err, out)
		}
	}
	file := filepath.Join(dir, edit[1])
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(file, bytes.Replace(text, []byte(edit[2]), []byte(edit[3]), 1), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestLinksInDocsLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	link := regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`)
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			target, anchor := page, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s: %s has no heading for #%s", page, target, anchor)
			}
		}
	}
}

var heading, notInAnchor = regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\w -]`)

// anchors returns the names that GitHub gives to the headings of a page.
func anchors(t *testing.T, page string) (names []string) {
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range heading.FindAllStringSubmatch(string(text), -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func TestManualNamesEveryFlag(t *testing.T) {
	// Any command's flags may also be among the shared ones, in configuration.md.
	pages := map[string][]string{
		"lint": {"linting.md"}, "fmt": {"formatting.md"}, "test": {"running-tests.md"}, "diff": {"reviewing.md"},
		"audit": {"auditing.md", "linting.md", "reviewing.md"}, "serve": {"serving.md"}, "eval": {"functions.md"},
		"explain": {"linting.md"}, "pull": {"pull.md"}, "dap": {"debugging.md"},
	}
	for _, command := range commands() {
		names := append(pages[command.Name], "configuration.md")
		text := manualPages(t, names...)
		for _, flag := range command.VisibleFlags() {
			if !regexp.MustCompile("[ `]--?(" + strings.Join(flag.Names(), "|") + ")[ `\n]").MatchString(text) {
				t.Errorf("vcl %s --%s is in none of %v", command.Name, flag.Names()[0], names)
			}
		}
	}
}
