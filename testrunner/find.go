package testrunner

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A File is a file of tests.
type File struct {
	Path string
	// Name is the path below the folder that was searched, with slashes.
	Name string
}

// The endings of the names of test files.
const (
	scriptSuffix = ".txtar"
	unitSuffix   = ".test.vcl"
)

// suffixOf returns the ending that makes path a test's, or "".
func suffixOf(path string) string {
	for _, suffix := range []string{scriptSuffix, unitSuffix} {
		if strings.HasSuffix(path, suffix) {
			return suffix
		}
	}
	return ""
}

func notATest(path string) error {
	return fmt.Errorf("%s is not a test, whose name ends in %s or %s; to test a service, pass --main %[1]s", path, scriptSuffix, unitSuffix)
}

// Find returns the test files at or below paths, each once, sorted within each
// path. It does not enter hidden folders or node_modules.
func Find(paths ...string) ([]File, error) {
	var files []File
	seen := make(map[string]bool)
	for _, root := range paths {
		found, err := find(filepath.Clean(root))
		if err != nil {
			return nil, err
		}
		for _, f := range found {
			abs, err := filepath.Abs(f.Path)
			if err != nil {
				return nil, err
			}
			if !seen[abs] {
				seen[abs], files = true, append(files, f)
			}
		}
	}
	return files, nil
}

func find(root string) ([]File, error) {
	info, err := os.Stat(root)
	switch {
	case err != nil:
		return nil, err
	case !info.IsDir() && suffixOf(root) == "":
		return nil, notATest(root)
	case !info.IsDir():
		return []File{{root, filepath.Base(root)}}, nil
	}
	var files []File
	err = fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("in %s: %w", root, err)
		case name != "." && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules"):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && suffixOf(name) != "":
			files = append(files, File{filepath.Join(root, name), name})
		}
		return nil
	})
	return files, err
}

// matches lets a pattern be anchored to the file's name, with or without its
// folder and its suffix.
func (f File) matches(pattern *regexp.Regexp) bool {
	bare := strings.TrimSuffix(f.Name, suffixOf(f.Path))
	return slices.ContainsFunc([]string{f.Name, bare, filepath.Base(f.Name), filepath.Base(bare)}, pattern.MatchString)
}

// Shard returns one of several equal parts of files, which spec names as I/N,
// counting from 1. Together the N parts hold each file once.
func Shard(files []File, spec string) ([]File, error) {
	first, second, _ := strings.Cut(spec, "/")
	index, errIndex := strconv.Atoi(first)
	count, errCount := strconv.Atoi(second)
	if errIndex != nil || errCount != nil || index < 1 || index > count {
		return nil, fmt.Errorf("%q is not a shard: write I/N with I from 1 to N, such as 2/4", spec)
	}
	var part []File
	for i, f := range files {
		if i%count == index-1 {
			part = append(part, f)
		}
	}
	return part, nil
}
