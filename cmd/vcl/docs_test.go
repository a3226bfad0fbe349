package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The README may leave out lines of what a command prints, but not change them.
func TestReadmeShowsRealOutput(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	_, console, _ := strings.Cut(string(readme), "```console\n")
	console, _, _ = strings.Cut(console, "```")
	runs := strings.Split(console, "$ vcl ")[1:]
	if len(runs) == 0 {
		t.Fatal("the README shows no command")
	}
	for _, run := range runs {
		args, shown, _ := strings.Cut(run, "\n")
		command := exec.CommandContext(t.Context(), "vcl", strings.Fields(args)...)
		command.Dir = "../.."
		out, _ := command.Output() // both are meant to fail
		for line := range strings.Lines(shown) {
			var found bool
			if _, out, found = bytes.Cut(out, []byte(line)); !found {
				t.Fatalf("vcl %s does not print %q", args, line)
			}
		}
	}
}

func TestLinksInDocsLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	link := regexp.MustCompile(`\]\(([\w./-]+\.\w+)[#)]`)
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
