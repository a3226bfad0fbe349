package localserve

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func saveFile(t testing.TB, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path+".tmp", []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(path+".tmp", path); err != nil {
		t.Fatal(err)
	}
}

// watching returns a watcher, and a folder that holds main.vcl.
func watching(t *testing.T) (*Watcher, string) {
	t.Helper()
	dir := nearestFolder(t.TempDir())
	saveFile(t, filepath.Join(dir, "main.vcl"), "")
	w, err := NewWatcher()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { w.Close() })
	return w, dir
}

func watch(t *testing.T, w *Watcher, paths ...string) {
	t.Helper()
	if err := w.Watch(paths); err != nil {
		t.Fatal(err)
	}
}

func wantChange(t *testing.T, w *Watcher, want ...string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if got, err := w.Wait(ctx); err != nil || !slices.Equal(got, want) {
		t.Fatalf("changed: %q, %v; want %q", got, err, want)
	}
}

func TestWatcherSurvivesAtomicSaves(t *testing.T) {
	w, dir := watching(t)
	main := filepath.Join(dir, "main.vcl")
	watch(t, w, main)
	for range 3 {
		saveFile(t, filepath.Join(dir, "unrelated.vcl"), "")
		saveFile(t, main, "new")
		wantChange(t, w, main)
	}
}

func TestWatcherSeesFoldersAppear(t *testing.T) {
	w, dir := watching(t)
	late := filepath.Join(dir, "a", "b", "late.vcl")
	watch(t, w, late)
	saveFile(t, late, "first")
	wantChange(t, w, filepath.Join(dir, "a"))
	saveFile(t, late, "second")
	wantChange(t, w, late)
}

func TestWatcherFollowsLinks(t *testing.T) {
	w, dir := watching(t)
	link := filepath.Join(t.TempDir(), "link.vcl")
	if err := os.Symlink(filepath.Join(dir, "main.vcl"), link); err != nil {
		t.Skip(err)
	}
	watch(t, w, link)
	saveFile(t, filepath.Join(dir, "main.vcl"), "new")
	wantChange(t, w, filepath.Join(dir, "main.vcl"))
}

func TestWatcherOfFolderHeedsOnlySource(t *testing.T) {
	w, dir := watching(t)
	saveFile(t, filepath.Join(dir, "tests", "old.txtar"), "")
	watch(t, w, dir)
	for _, name := range []string{"access.log", ".#main.vcl", "tests/new.txtar"} {
		saveFile(t, filepath.Join(dir, name), "")
	}
	wantChange(t, w, filepath.Join(dir, "tests", "new.txtar"))
}

func TestWatcherMissesNoSaveBeforeWatch(t *testing.T) {
	w, dir := watching(t)
	main := filepath.Join(dir, "main.vcl")
	if err := os.Chtimes(main, time.Time{}, time.Now().Add(time.Second)); err != nil {
		t.Fatal(err)
	}
	watch(t, w, main)
	wantChange(t, w, main)
}
