package atomicfile_test

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
)

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	all := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		text, _ := os.ReadFile(filepath.Join(dir, path)) // a folder has none
		all[path] = string(text)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestWriteAllMakesEveryChangeOrNone(t *testing.T) {
	dir := t.TempDir()
	if err := atomicfile.WriteAll(dir, []atomicfile.Change{{Path: "a", Text: "1"}, {Path: "b", Text: "2"}}); err != nil {
		t.Fatal(err)
	}
	before := contents(t, dir)
	good := []atomicfile.Change{{Path: "a", Text: "new"}, {Path: "b", Remove: true}, {Path: "c/d", Text: "3"}}
	for _, bad := range []string{"../outside", "c/d/below-a-file"} {
		for _, into := range []string{dir, filepath.Join(dir, "new", "folder")} {
			if atomicfile.WriteAll(into, append(good, atomicfile.Change{Path: bad})) == nil {
				t.Errorf("%s was written", bad)
			}
			if after := contents(t, dir); !maps.Equal(before, after) {
				t.Errorf("a failure at %s left %v", bad, after)
			}
		}
	}
	if err := atomicfile.WriteAll(dir, good); err != nil {
		t.Fatal(err)
	}
	if got := contents(t, dir); !maps.Equal(got, map[string]string{".": "", "a": "new", "c": "", "c/d": "3"}) {
		t.Errorf("got %v", got)
	}
}
