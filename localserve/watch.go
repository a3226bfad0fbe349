package localserve

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/vcl/vcl/parse/project"
)

// settling is how long files must be left alone before a save counts as done.
// One save in an editor can be twenty events.
const settling = 15 * time.Millisecond

// A Watcher tells when files are saved. It watches their folders, so it
// survives editors that save by renaming, and sees files that do not exist yet.
// It is for use by one goroutine.
type Watcher struct {
	events *fsnotify.Watcher
	// wanted holds absolute paths, and whether each is a folder.
	wanted  map[string]bool
	changed map[string]bool
	// since is when the caller began to read the files that it names next.
	since time.Time
}

// NewWatcher returns a watcher of nothing. Make it before reading the files,
// and no save between then and [Watcher.Watch] is missed.
func NewWatcher() (*Watcher, error) {
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, fmt.Errorf("cannot watch files: %w", err)
	}
	return &Watcher{events: events, changed: map[string]bool{}, since: time.Now()}, nil
}

// Close releases the watcher.
func (w *Watcher) Close() error { return w.events.Close() }

// Watch replaces the paths that are watched. A folder stands for the .vcl,
// .toml, .txtar and Terraform files beneath it. After an error the rest are still watched.
func (w *Watcher) Watch(paths []string) error {
	before := w.wanted
	w.wanted = map[string]bool{}
	for _, path := range paths {
		w.want(path)
	}
	err := w.subscribe()
	for path, folder := range w.wanted {
		if _, known := before[path]; known || folder {
			continue
		}
		if info, err := os.Stat(path); err == nil && info.ModTime().After(w.since) {
			w.changed[path] = true
		}
	}
	return err
}

// want adds a path and, if it is a link, the file that saving it would write.
func (w *Watcher) want(path string) {
	path, err := filepath.Abs(path)
	if err != nil {
		return // the working folder is gone, and the file with it
	}
	w.wanted[path] = isFolder(path)
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			w.wanted[target] = w.wanted[path]
		}
	}
	// The system reports a folder under one name, however many lead to it.
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		w.wanted[filepath.Join(folder, filepath.Base(path))] = w.wanted[path]
	}
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// subscribe watches exactly the folders in which a wanted path can change.
func (w *Watcher) subscribe() error {
	folders := map[string]bool{}
	for path, folder := range w.wanted {
		folders[nearestFolder(filepath.Dir(path))] = true
		if folder {
			addTree(folders, path)
		}
	}
	for _, folder := range w.events.WatchList() {
		if !folders[folder] {
			_ = w.events.Remove(folder) // it may be gone already
		}
	}
	var first error
	for folder := range folders {
		if err := w.events.Add(folder); err != nil && first == nil && !errors.Is(err, fs.ErrNotExist) {
			first = fmt.Errorf("cannot watch %s: %w", folder, err)
		}
	}
	return first
}

// nearestFolder returns the real name of path, or of the closest folder above
// it that exists.
func nearestFolder(path string) string {
	for !isFolder(path) && filepath.Dir(path) != path {
		path = filepath.Dir(path)
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

func addTree(folders map[string]bool, root string) {
	root = nearestFolder(root)
	folders[root] = true
	below, _ := project.Disk().Find(root, project.Folder) // what cannot be read cannot be part of the service
	for _, path := range below {
		folders[path] = true
	}
}

// isForeign reports whether a name belongs to an editor or another tool.
func isForeign(name string) bool { return strings.HasPrefix(name, ".") || name == "node_modules" }

// Wait blocks until a save is done, and returns the absolute paths that changed.
// It fails only when ctx ends or the watcher is closed.
func (w *Watcher) Wait(ctx context.Context) ([]string, error) {
	var settled <-chan time.Time
	if len(w.changed) > 0 {
		settled = time.After(settling)
	}
	for {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case event, open := <-w.events.Events:
			if !open {
				return nil, fs.ErrClosed
			}
			if event.Op != fsnotify.Chmod && w.matters(event.Name) {
				w.changed[event.Name], settled = true, time.After(settling)
			}
		case <-w.events.Errors: //nolint:errcheck // whatever it is, events were lost, so anything may have changed
			settled = time.After(settling)
		case <-settled:
			return w.takeChanges(), nil
		}
	}
}

func (w *Watcher) takeChanges() []string {
	_ = w.subscribe() // folders may have come or gone; Watch reports any that is refused
	changed := slices.Sorted(maps.Keys(w.changed))
	clear(w.changed)
	w.since = time.Now()
	return changed
}

func (w *Watcher) matters(changed string) bool {
	for path, folder := range w.wanted {
		if path == changed || isBeneath(path, changed) {
			return true
		}
		if folder && isBeneath(changed, path) && !isForeign(filepath.Base(changed)) && mayHoldSource(changed) {
			return true
		}
	}
	return false
}

func isBeneath(path, folder string) bool {
	return strings.HasPrefix(path, strings.TrimSuffix(folder, string(filepath.Separator))+string(filepath.Separator))
}

func mayHoldSource(path string) bool {
	return project.KindOf(path) != 0 || slices.Contains([]string{".toml", ".tfvars"}, filepath.Ext(path)) ||
		isFolder(path)
}
