package testrunner

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/project"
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

// A kind is a format of tests.
type kind uint8

const (
	notTest kind = iota
	scriptTest
	unitTest
	fiddleTest
)

// kindOf returns the kind of a file that was named or found, and the length of
// the ending that tells it.
func kindOf(path string) (k kind, ending int) {
	name := strings.ToLower(path)
	extension := filepath.Ext(name)
	switch {
	case project.KindOf(path) == project.ScriptFile:
		return scriptTest, len(scriptSuffix)
	case project.KindOf(path) == project.UnitTestFile:
		return unitTest, len(unitSuffix)
	case extension != ".json" && extension != ".js":
		return notTest, 0
	case strings.HasSuffix(name, ".fiddle"+extension):
		return fiddleTest, len(".fiddle" + extension)
	}
	return fiddleTest, len(extension)
}

// isTest reports whether a search takes a file. Of JSON and JavaScript it takes
// what is named as a fiddle, and the tests that use Fastly's Mocha runner for them.
func isTest(path string, isFolder bool) bool {
	k, ending := kindOf(path)
	if isFolder || k != fiddleTest || ending > len(".json") {
		return !isFolder && k != notTest
	}
	if name := strings.ToLower(path); !strings.HasSuffix(name, "test.js") && !strings.HasSuffix(name, "spec.js") {
		return false
	}
	file, err := project.Disk().Read(path)
	return err == nil && strings.Contains(file.Text, "/fiddle-mocha")
}

func notATest(path string) error {
	const format = "%s is not a test, whose name ends in %s, %s or .fiddle.json; to test a service, pass --main %[1]s"
	return fmt.Errorf(format, path, scriptSuffix, unitSuffix)
}

// Find returns the test files at or below paths, each once, sorted within each
// path. It does not enter hidden folders or node_modules. A folder that cannot
// be read does not hide the rest: there may be files along with an error.
func Find(paths ...string) ([]File, error) {
	var files []File
	var failures []error
	seen := make(map[string]bool)
	for _, root := range paths {
		found, err := find(filepath.Clean(root))
		if err != nil && len(found) == 0 {
			return nil, err
		}
		failures = append(failures, err)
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
	return files, errors.Join(failures...)
}

func find(root string) ([]File, error) {
	info, err := os.Stat(root)
	k, _ := kindOf(root)
	switch {
	case err != nil:
		return nil, err
	case !info.IsDir() && k == notTest:
		return nil, notATest(root)
	case !info.IsDir():
		return []File{{root, filepath.Base(root)}}, nil
	}
	paths, err := project.Disk().FindFunc(root, isTest)
	var files []File
	for _, path := range paths {
		name, _ := filepath.Rel(root, path) // it was found there
		files = append(files, File{path, filepath.ToSlash(name)})
	}
	return files, err
}

// matches lets a pattern be anchored to the file's name, with or without its
// folder and its suffix.
func (f File) matches(pattern *regexp.Regexp) bool {
	_, ending := kindOf(f.Path)
	bare := f.Name[:max(len(f.Name)-ending, 0)]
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
