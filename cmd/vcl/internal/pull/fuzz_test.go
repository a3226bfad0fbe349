package pull_test

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
)

// Whatever the API answers, a pull ends in an error or in files that are inside its folder.
func FuzzAnswers(f *testing.F) {
	paths := slices.Sorted(maps.Keys(answers()))
	for i, path := range paths {
		f.Add(uint8(i), answers()[path])
		f.Add(uint8(i), `[null, {}]`)
	}
	f.Fuzz(func(t *testing.T, which uint8, answer string) {
		a, top := newAPI(t), t.TempDir()
		a.answers[paths[int(which)%len(paths)]] = answer
		copied, err := a.fetch(t, 0)
		if err != nil {
			return
		}
		dir := filepath.Join(top, "a", "b", "c")
		write(t, copied, dir)
		for path := range filesIn(t, top) {
			if !strings.HasPrefix(path, "a/b/c/") {
				t.Errorf("wrote %s", path)
			}
		}
		if service, err := project.Load(project.Disk(), dir, project.Options{}); err == nil {
			_, _ = check.Service(service) // its code may be wrong, but must not panic
		}
	})
}
