// Package atomicfile rewrites a user's file so that it is always whole.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/vcl/vcl/parse/source"
)

// Replace gives the existing file at path a new text. If the disk fills up or
// the process is killed, the file still holds the old one.
//
// A symbolic link is followed. The file keeps its mode, its encoding and, where
// the system allows, its owner. One that may not be written is refused.
func Replace(path, text string) error { return explain(path, replace(path, text)) }

// Check returns the error that [Replace] would for a file that may not be written.
func Check(path string) error {
	_, err := writable(path)
	return explain(path, err)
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

func replace(path, text string) error {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	info, err := writable(target)
	if err != nil {
		return err
	}
	old, err := os.ReadFile(target)
	if err != nil {
		return err
	}
	text = source.EncodingOf(string(old)).Encode(text)
	// A rename is atomic only within a file system. The name is hidden and not
	// VCL's, so that no tool picks up what a kill leaves behind.
	temp, err := os.CreateTemp(filepath.Dir(target), ".vcl-*.tmp")
	if err != nil {
		return err
	}
	err = fill(temp, text, info)
	if closeErr := temp.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(temp.Name(), target)
	}
	if err != nil {
		_ = os.Remove(temp.Name()) // the first error is the one to tell
	}
	return err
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
