package pull

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
)

const recordName = ".vcl-pull.json"

// A record is what the last pull wrote, by which the next one tells the user's
// edits from Fastly's.
type record struct {
	Service string            `json:"service"`
	Version int               `json:"version"`
	Sums    map[string]string `json:"sha256"`
}

// An Outcome names the files that a pull dealt with, relative to the folder.
type Outcome struct {
	Written, Removed []string
	// Kept were edited in the folder, and have not changed on Fastly or are gone there.
	Kept []string
}

// Write brings dir up to date, or leaves it as it was. Unless forced, it refuses
// to replace a file that was edited there, or that no pull wrote.
func (c *Copy) Write(dir string, force bool) (Outcome, error) {
	var last record
	if text, err := os.ReadFile(filepath.Join(dir, recordName)); err == nil {
		_ = json.Unmarshal(text, &last) // without a record, every file counts as the user's
	}
	next := record{c.ID, c.Version, map[string]string{}}
	var outcome Outcome
	var changes []atomicfile.Change
	var conflicts []string
	for _, file := range c.files {
		pulled, present := sum([]byte(file.Text)), sumOfFile(dir, file.Path)
		next.Sums[file.Path] = pulled
		switch {
		case present == pulled:
		case present == "" || present == last.Sums[file.Path] || force:
			changes, outcome.Written = append(changes, file), append(outcome.Written, file.Path)
		case pulled == last.Sums[file.Path]:
			outcome.Kept = append(outcome.Kept, file.Path)
		default:
			conflicts = append(conflicts, file.Path)
		}
	}
	if len(conflicts) > 0 {
		return Outcome{}, fmt.Errorf("this would overwrite your own %s in %s: name another folder, or add --force",
			firstFew(conflicts), dir)
	}
	var removals []atomicfile.Change
	for _, path := range slices.Sorted(maps.Keys(last.Sums)) {
		if next.Sums[path] != "" || !isCodePath(path) {
			continue
		}
		if present := sumOfFile(dir, path); present == last.Sums[path] {
			removals = append(removals, atomicfile.Change{Path: path, Remove: true})
			outcome.Removed = append(outcome.Removed, path)
		} else if present != "" {
			outcome.Kept = append(outcome.Kept, path)
		}
	}
	changes = append(changes, atomicfile.Change{Path: recordName, Text: string(encode(next))})
	return outcome, atomicfile.WriteAll(dir, append(removals, changes...))
}

// isCodePath reports whether a pull could have written path. A record may come
// from anyone's commit.
func isCodePath(path string) bool {
	folder, name, _ := strings.Cut(strings.TrimSuffix(path, ".vcl"), "/")
	return (folder == "vcl" || folder == "snippets") && name == sanitize(name, "-") && strings.HasSuffix(path, ".vcl")
}

func sum(text []byte) string {
	digest := sha256.Sum256(text)
	return hex.EncodeToString(digest[:])
}

// sumOfFile is empty for a file that is not there, and matches no text for one
// that cannot be read.
func sumOfFile(dir, path string) string {
	path = filepath.Join(dir, path)
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return ""
	} else if err == nil && info.Mode().IsRegular() {
		if text, err := os.ReadFile(path); err == nil {
			return sum(text)
		}
	}
	return "unreadable"
}
