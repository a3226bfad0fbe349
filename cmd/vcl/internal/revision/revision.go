// Package revision reads the files of a git revision, and leaves the working tree alone.
package revision

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os/exec"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Tree is the files of one revision. Its root is the repository's.
type Tree struct {
	// Here is the current folder's path in the tree.
	Here string

	ctx     context.Context
	entries map[string]*entry
}

type entry struct {
	name     string
	mode     fs.FileMode
	size     int64
	object   string
	children []fs.DirEntry
}

// Open returns a revision of the repository that holds the current folder.
func Open(ctx context.Context, revision string) (*Tree, error) {
	here, err := git(ctx, "rev-parse", "--show-prefix")
	if err != nil {
		return nil, err
	}
	id, err := git(ctx, "rev-parse", "--verify", "--quiet", "--end-of-options", revision+"^{tree}")
	if err != nil {
		return nil, errors.New("git knows no such revision; in a shallow clone, fetch it first")
	}
	listing, err := git(ctx, "ls-tree", "-r", "-t", "-z", "--long", "--full-tree", strings.TrimSpace(string(id)))
	if err != nil {
		return nil, err
	}
	t := &Tree{Here: path.Clean(strings.TrimSuffix(string(here), "\n")), ctx: ctx}
	t.entries = map[string]*entry{".": {name: ".", mode: fs.ModeDir}}
	for line := range strings.SplitSeq(string(listing), "\x00") {
		// A folder is listed before its files.
		about, name, _ := strings.Cut(line, "\t")
		fields, parent := strings.Fields(about), t.entries[path.Dir(name)]
		if len(fields) != len([]string{"mode", "type", "object", "size"}) || parent == nil {
			continue
		}
		e := &entry{name: path.Base(name), object: fields[2]}
		e.size, _ = strconv.ParseInt(fields[3], 10, 64) // a folder has none
		if fields[1] != "blob" {
			e.mode = fs.ModeDir // a submodule is an empty one
		} else if fields[0] == "120000" {
			e.mode = fs.ModeSymlink
		}
		t.entries[name], parent.children = e, append(parent.children, fs.FileInfoToDirEntry(e))
	}
	return t, nil
}

func git(ctx context.Context, args ...string) ([]byte, error) {
	out, err := exec.CommandContext(ctx, "git", args...).Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok && len(failed.Stderr) > 0 {
		first, _, _ := strings.Cut(string(failed.Stderr), "\n")
		return nil, fmt.Errorf("git says: %s", strings.TrimPrefix(first, "fatal: "))
	}
	return out, err
}

// Open opens a file or a folder, and follows the links that stay in the tree.
func (t *Tree) Open(name string) (fs.File, error) {
	e, err := t.find(name)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return &file{entry: e, tree: t, unread: slices.Clone(e.children)}, nil
}

func (t *Tree) find(name string) (*entry, error) {
	const maxLinks = 16
	done, rest := ".", name
	for links := 0; rest != ""; {
		var next string
		next, rest, _ = strings.Cut(rest, "/")
		e := t.entries[path.Join(done, next)]
		if e == nil || links > maxLinks {
			return nil, fs.ErrNotExist
		} else if e.mode != fs.ModeSymlink {
			done = path.Join(done, next)
			continue
		}
		target, err := git(t.ctx, "cat-file", "blob", e.object)
		if err != nil {
			return nil, err
		} else if path.IsAbs(string(target)) {
			return nil, errors.New("it is a link to a file outside the repository")
		}
		rest, links = path.Join(string(target), rest), links+1
	}
	return t.entries[done], nil
}

func (e *entry) Name() string       { return e.name }
func (e *entry) Size() int64        { return e.size }
func (e *entry) Mode() fs.FileMode  { return e.mode }
func (e *entry) ModTime() time.Time { return time.Time{} }
func (e *entry) IsDir() bool        { return e.mode.IsDir() }
func (e *entry) Sys() any           { return nil }

// A file asks git for its content only when it is read, since most are only looked at.
type file struct {
	entry   *entry
	tree    *Tree
	content io.Reader
	unread  []fs.DirEntry
}

func (f *file) Stat() (fs.FileInfo, error) { return f.entry, nil }
func (f *file) Close() error               { return nil }

func (f *file) Read(p []byte) (int, error) {
	if f.entry.IsDir() {
		return 0, errors.New("is a directory")
	}
	if f.content == nil {
		data, err := git(f.tree.ctx, "cat-file", "blob", f.entry.object)
		if err != nil {
			return 0, err
		}
		f.content = bytes.NewReader(data)
	}
	return f.content.Read(p)
}

func (f *file) ReadDir(most int) (entries []fs.DirEntry, err error) {
	if most <= 0 {
		most = len(f.unread)
	} else if len(f.unread) == 0 {
		return nil, io.EOF
	}
	most = min(most, len(f.unread))
	entries, f.unread = f.unread[:most], f.unread[most:]
	return entries, nil
}
