package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// A Change is a file to write or to remove.
type Change struct {
	// Path lies below the folder. No link may lead it out of there.
	Path, Text string
	// Private keeps other users from reading a new file.
	Private bool
	Remove  bool
}

// WriteAll makes all the changes in dir, which need not exist, or none of them.
//
// The new texts are first written to a hidden folder, where a full disk does no
// harm. Only renames remain then, and each is undone if a later one fails.
func WriteAll(dir string, changes []Change) error {
	var t transaction
	if err := t.run(dir, changes); err != nil {
		return fmt.Errorf("%w; %s is unchanged", err, dir)
	}
	return nil
}

type transaction struct {
	root *os.Root
	// undo takes back each action so far, last first.
	undo []func()
}

func (t *transaction) run(dir string, changes []Change) (err error) {
	defer func() {
		if err != nil {
			for _, undo := range slices.Backward(t.undo) {
				undo()
			}
		}
		if t.root != nil {
			_ = t.root.Close() // nothing is written through it any more
		}
	}()
	if err := t.makeFolders(dir, os.Mkdir, os.Remove); err != nil {
		return cannotWrite(dir, err)
	}
	if t.root, err = os.OpenRoot(dir); err != nil {
		return cannotWrite(dir, err)
	}
	stage := ".vcl-" + rand.Text() + ".tmp"
	if err := t.root.Mkdir(stage, 0o700); err != nil {
		return cannotWrite(dir, err)
	}
	removeStage := func() { _ = t.root.RemoveAll(stage) }
	t.undo = append(t.undo, removeStage)
	for _, phase := range []func(Change, string) error{t.prepare, t.commit} {
		for i, change := range changes {
			if err := phase(change, filepath.Join(stage, strconv.Itoa(i))); err != nil {
				return cannotWrite(filepath.Join(dir, change.Path), err)
			}
		}
	}
	removeStage()
	return nil
}

func (t *transaction) prepare(change Change, staged string) error {
	old, err := t.root.Lstat(change.Path)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case err == nil && !old.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case change.Remove:
		return nil
	}
	mode := fs.FileMode(0o666)
	if change.Private {
		mode = 0o600
	}
	file, err := t.root.OpenFile(staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if old != nil {
		err = fill(file, change.Text, old)
	} else {
		_, err = file.WriteString(change.Text)
	}
	return errors.Join(err, file.Close())
}

func (t *transaction) commit(change Change, staged string) error {
	if err := t.move(change.Path, staged+".old"); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if change.Remove {
		return nil
	}
	if err := t.makeFolders(filepath.Dir(change.Path), t.root.Mkdir, t.root.Remove); err != nil {
		return err
	}
	return t.move(staged, change.Path)
}

func (t *transaction) move(from, to string) error {
	err := t.root.Rename(from, to)
	if err == nil {
		t.undo = append(t.undo, func() { _ = t.root.Rename(to, from) })
	}
	return err
}

// makeFolders is os.MkdirAll, but remembers which folders were new.
func (t *transaction) makeFolders(dir string, mkdir func(string, fs.FileMode) error, remove func(string) error) error {
	if dir == filepath.Dir(dir) {
		return nil
	}
	err := mkdir(dir, 0o777)
	if errors.Is(err, fs.ErrNotExist) {
		if err = t.makeFolders(filepath.Dir(dir), mkdir, remove); err == nil {
			err = mkdir(dir, 0o777)
		}
	}
	if err == nil {
		t.undo = append(t.undo, func() { _ = remove(dir) })
	} else if !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// cannotWrite leaves out the paths of the error, which may be the hidden folder's.
func cannotWrite(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	} else if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkError.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
