package baseline

import (
	"maps"
	"os"
	"path/filepath"
	"testing"
)

// What is read as a baseline is the same after it has been saved.
func FuzzRead(f *testing.F) {
	f.Add(`{"version": 1, "findings": [{"file": "a.vcl", "rule": "r", "within": "sub a", "code": "b", "count": 2}]}`)
	for _, seed := range []string{"", "null", "\ufeff{", `{"version": 9}`, `{"version": 1, "findings": [null, 1]}`} {
		f.Add(seed)
	}
	path := filepath.Join(f.TempDir(), "baseline.json")
	f.Fuzz(func(t *testing.T, text string) {
		must(t, os.WriteFile(path, []byte(text), 0o666))
		first, err := Read(path)
		if err != nil {
			return
		}
		must(t, first.Save())
		second, err := Read(path)
		must(t, err)
		maps.DeleteFunc(first.counts, func(_ identity, count int) bool { return count == 0 })
		if !maps.Equal(first.counts, second.counts) {
			t.Errorf("%v became %v", first.counts, second.counts)
		}
	})
}
