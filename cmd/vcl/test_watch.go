package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/testrunner"
)

// watch runs the tests again whenever a file that they read is saved, or a test
// comes or goes.
func (r *testRun) watch(ctx context.Context) error {
	watcher, err := localserve.NewWatcher()
	if err != nil {
		return err
	}
	defer watcher.Close()
	var read []string
	for {
		tests := r.testPaths()
		used, err := r.once(ctx)
		if ctx.Err() == nil {
			complain(err)
		}
		if !r.loadFailed {
			read = nil // otherwise the service has named no files, and the old ones stay
		}
		read = slices.Compact(slices.Sorted(slices.Values(slices.Concat(read, used))))
		if err := watcher.Watch(slices.Concat(read, tests, r.testFolders(tests))); err != nil {
			complain(err)
		}
		fmt.Fprintln(os.Stderr, "watching for changes; Ctrl-C ends")
		for matters := false; !matters; {
			changed, err := watcher.Wait(ctx)
			if err != nil {
				return nil
			}
			lostEvents := len(changed) == 0
			matters = lostEvents || r.loadFailed || touches(changed, slices.Concat(read, tests)) ||
				!slices.Equal(tests, r.testPaths())
		}
		fmt.Fprintln(os.Stderr)
	}
}

func (r *testRun) testPaths() (paths []string) {
	files, _ := testrunner.Find(r.paths...) // the run reports what cannot be read
	for _, f := range files {
		paths = append(paths, f.Path)
	}
	return paths
}

// testFolders returns where to look out for new tests. With no path given, that
// is not the whole repository, whose folders may be more than can be watched,
// but those of its top folders that hold a test.
func (r *testRun) testFolders(tests []string) (folders []string) {
	if !slices.Equal(r.paths, []string{"."}) || len(tests) == 0 || r.loadFailed {
		return r.paths
	}
	for _, test := range tests {
		top, _, _ := strings.Cut(filepath.ToSlash(filepath.Dir(test)), "/")
		folders = append(folders, top)
	}
	return slices.Compact(folders)
}

// touches reports whether any changed path is one of paths, or is above or below one.
func touches(changed, paths []string) bool {
	isWithin := func(path, folder string) bool {
		rest, err := filepath.Rel(folder, path)
		return err == nil && filepath.IsLocal(rest)
	}
	for _, path := range paths {
		for _, name := range spellingsOf(path) {
			if slices.ContainsFunc(changed, func(c string) bool { return isWithin(c, name) || isWithin(name, c) }) {
				return true
			}
		}
	}
	return false
}

// spellingsOf returns the absolute paths by which a change to a file may be reported.
func spellingsOf(path string) []string {
	path, _ = filepath.Abs(path) // the watcher has dropped a path that has none
	spellings := []string{path}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		spellings = append(spellings, target)
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		spellings = append(spellings, filepath.Join(folder, filepath.Base(path)))
	}
	return spellings
}
