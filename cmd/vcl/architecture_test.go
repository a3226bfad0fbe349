package main

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestArchitectureMapsEveryPackage(t *testing.T) {
	const root = "../.."
	page, err := os.ReadFile(filepath.Join(root, "docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	mapped := mappedFolders(string(page))
	for folder := range mapped {
		if _, err := os.Stat(filepath.Join(root, folder)); err != nil {
			t.Errorf("docs/architecture.md maps %s, which does not exist", folder)
		}
	}
	list := exec.CommandContext(t.Context(), "go", "list", "-find", "./...")
	list.Dir, list.Stderr = root, os.Stderr
	packages, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	for pkg := range strings.FieldsSeq(string(packages)) {
		if folder := strings.TrimPrefix(pkg, module+"/"); !mapped[folder] {
			t.Errorf("%s has no row in docs/architecture.md", folder)
		}
	}
}

// mappedFolders reads the first column of the tables of packages. A line "Inside
// `DIR`:" gives a table its folder, and a bare name lies beside the one before it.
func mappedFolders(page string) map[string]bool {
	tables, _, _ := strings.Cut(page, "\n## Decisions")
	quoted := regexp.MustCompile("`([^`]+)`")
	folders, inside := map[string]bool{}, ""
	for line := range strings.Lines(tables) {
		if strings.HasPrefix(line, "Inside `") {
			inside = quoted.FindStringSubmatch(line)[1]
		}
		row, ok := strings.CutPrefix(line, "| ")
		if !ok {
			continue
		}
		cell, _, _ := strings.Cut(row, "|")
		beside := inside
		for _, name := range quoted.FindAllStringSubmatch(cell, -1) {
			folder := path.Join(beside, name[1])
			if strings.Contains(name[1], "/") {
				folder = path.Join(inside, name[1])
			}
			folders[folder], beside = true, path.Dir(folder)
		}
	}
	return folders
}
