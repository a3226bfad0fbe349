package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAllOrNone(t *testing.T) {
	for _, failing := range []string{"write", "rename"} {
		dir := t.TempDir()
		files := []File{{filepath.Join(dir, "a"), "new"}, {filepath.Join(dir, "b"), "new"}}
		for _, file := range files {
			if err := os.WriteFile(file.Path, []byte("old"), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if failing == "write" {
			files = append(files, File{Path: filepath.Join(dir, "absent")})
		}
		err := replaceAll(files, func(from, to string) error {
			if failing == "rename" && filepath.Base(to) == "b" {
				return errors.New("refused")
			}
			return os.Rename(from, to)
		})
		if entries, _ := os.ReadDir(dir); err == nil || len(entries) != 2 {
			t.Errorf("failing %s: got %v, and the files %v", failing, err, entries)
		}
		for _, file := range files[:2] {
			if text, err := os.ReadFile(file.Path); string(text) != "old" {
				t.Errorf("failing %s: %s holds %q, %v", failing, file.Path, text, err)
			}
		}
	}
}
