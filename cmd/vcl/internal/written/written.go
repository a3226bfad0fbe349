// Package written saves the scripts that a command made, and never over anyone's work.
//
// Each script's first line has a digest of the rest. A file whose digest still
// fits is the command's own. One that has none, or was edited, is the user's.
package written

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
	"github.com/vcl/vcl/parse/project"
)

// A File is a script, and its name without the extension.
type File struct{ Name, Text string }

// An Outcome lists the paths that were written, those that were in the way and kept, and those that were removed.
type Outcome struct{ Paths, Kept, Removed []string }

const opening = "# Written by "

func stamp(command, text string) string {
	digest := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%s%s (%x). Edit it, and it is yours: no later run will replace it.\n",
		opening, command, digest[:4])
}

// author returns the command that wrote a text which nobody has edited since, or "".
func author(text string) string {
	first, rest, _ := strings.Cut(strings.ReplaceAll(text, "\r\n", "\n"), "\n") // git may have changed the line ends
	command, _, _ := strings.Cut(strings.TrimPrefix(first, opening), " (")
	if first+"\n" != stamp(command, rest) {
		return ""
	}
	return command
}

// IsUntouched reports whether a script is just as a command wrote it.
func IsUntouched(text string) bool { return author(text) != "" }

func isBy(command, path string) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := project.Disk().Read(path)
	return err == nil && author(file.Text) == command
}

// Save writes files to a folder. Where a name is taken, a number is added to it.
// With removeStale, the command's earlier files that it has not written again go.
func Save(dir, command string, files []File, removeStale bool) (o Outcome, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return o, err
	}
	for _, f := range files {
		path := filepath.Join(dir, f.Name+".txtar")
		for n := 2; ; n++ {
			if _, err := os.Lstat(path); !slices.Contains(o.Paths, path) {
				if errors.Is(err, fs.ErrNotExist) || isBy(command, path) {
					break
				} else if err != nil {
					return o, err
				} else if !slices.Contains(o.Kept, path) {
					o.Kept = append(o.Kept, path)
				}
			}
			path = filepath.Join(dir, f.Name+"-"+strconv.Itoa(n)+".txtar")
		}
		if err := atomicfile.Write(path, stamp(command, f.Text)+f.Text); err != nil {
			return o, err
		}
		o.Paths = append(o.Paths, path)
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if removeStale && filepath.Ext(path) == ".txtar" && !slices.Contains(o.Paths, path) && isBy(command, path) {
			if err := os.Remove(path); err != nil {
				return o, err
			}
			o.Removed = append(o.Removed, path)
		}
	}
	return o, err
}
