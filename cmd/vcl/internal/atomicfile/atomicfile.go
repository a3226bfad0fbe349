// Package atomicfile rewrites a user's file so that it is always whole.
package atomicfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/vcl/vcl/parse/source"
)

// Replace gives the existing file at path a new text. If the disk fills up or
// the process is killed, the file still holds the old one.
//
// A symbolic link is followed. The file keeps its mode, its encoding and, where
// the system allows, its owner. One that may not be written is refused.
func Replace(path, text string) error { return ReplaceAll(File{path, text}) }

// A File is a path and its new text.
type File struct{ Path, Text string }

// ReplaceAll is [Replace] for files that must change together or not at all.
// It writes every new text beside its file before it renames the first, and
// puts the old texts back if a rename fails.
func ReplaceAll(files ...File) error { return replaceAll(files, os.Rename) }

func replaceAll(files []File, rename func(from, to string) error) error {
	var all []staged
	defer func() {
		for _, s := range all {
			_ = os.Remove(s.temp) // it is gone already, if all went well
		}
	}()
	for _, file := range files {
		s, err := stage(file)
		if err != nil {
			return explain(file.Path, err)
		}
		all = append(all, s)
	}
	if len(all) > 1 {
		// Ctrl-C must not fall between two renames.
		_, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		defer stop()
	}
	for i, s := range all {
		if err := rename(s.temp, s.target); err != nil {
			return errors.Join(explain(files[i].Path, err), restore(all[:i]))
		}
	}
	return nil
}

func restore(replaced []staged) (failures error) {
	for _, s := range replaced {
		if err := Replace(s.target, s.oldText); err != nil {
			failures = errors.Join(failures,
				fmt.Errorf("%s was changed, and could not be put back: %w", s.target, errors.Unwrap(err)))
		}
	}
	return failures
}

func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err // its path may be the temporary file's
	}
	return fmt.Errorf("cannot write %s, which is unchanged: %w", path, err)
}

// Write is [Replace] for a file that need not exist yet.
func Write(path, text string) error {
	// The empty file takes the mode that the user's umask asks for.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return Replace(path, text)
	}
	if err = errors.Join(file.Close(), Replace(path, text)); err != nil {
		_ = os.Remove(path) // the first error is the one to tell
	}
	return err
}

// A staged file has its new text in a temporary file, which waits to be renamed.
type staged struct{ target, temp, oldText string }

func stage(file File) (s staged, err error) {
	if s.target, err = filepath.EvalSymlinks(file.Path); err != nil {
		return s, err
	}
	info, err := writable(s.target)
	if err != nil {
		return s, err
	}
	old, err := os.ReadFile(s.target)
	if err != nil {
		return s, err
	}
	encoding := source.EncodingOf(string(old))
	if s.oldText, err = encoding.Decode(string(old)); err != nil {
		return s, err
	}
	// A rename is atomic only within a file system. The name is hidden and not
	// VCL's, so that no tool picks up what a kill leaves behind.
	temp, err := os.CreateTemp(filepath.Dir(s.target), ".vcl-*.tmp")
	if err != nil {
		return s, err
	}
	s.temp = temp.Name()
	if err = cmp.Or(fill(temp, encoding.Encode(file.Text), info), temp.Close()); err != nil {
		_ = os.Remove(s.temp) // the first error is the one to tell
	}
	return s, err
}

// writable asks what a rename would not: whether the file itself may be written.
func writable(path string) (fs.FileInfo, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	return info, file.Close()
}

func fill(file *os.File, text string, like fs.FileInfo) error {
	if _, err := file.WriteString(text); err != nil {
		return err
	}
	copyOwner(file, like)
	if err := file.Chmod(like.Mode()); err != nil {
		return err
	}
	return file.Sync()
}
