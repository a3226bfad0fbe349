package scaffold_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/vcl/vcl/cmd/vcl/internal/scaffold"
	"github.com/vcl/vcl/parse/project"
)

// However a config is written, init only inserts, the result loads, and a second run adds nothing.
func FuzzConfigKeepsEveryEdit(f *testing.F) {
	for _, seed := range []string{
		"", "\xef\xbb\xbf[lint.rules]\r\nunused = \"off\"", "include = [ # none\n]\nexternal = ['a',]",
		"acls = { a = [] }\nsnippets = []\n", "acls.a = []\n[template] # values\nx = '''\n[acls]\n'''\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, config string) {
		dir := t.TempDir()
		path := filepath.Join(dir, project.ConfigName)
		for name, text := range map[string]string{
			project.ConfigName: config,
			"main.vcl":         `sub vcl_recv { if (client.ip ~ a) { set req.backend = F_a; } call b; log "${c}"; }`,
			"recv.vcl":         "set req.http.A = table.lookup(d, \"e\");",
		} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		before, err := project.Disk().Read(path)
		plan, planErr := scaffold.For(dir)
		if err != nil || planErr != nil {
			return // it is not a config
		}
		if err := plan.Write(dir); err != nil {
			t.Fatal(err)
		}
		after, err := project.Disk().Read(path)
		if err != nil || !isSubsequence(before.Text, after.Text) {
			t.Fatalf("%v: it became %q", err, after.Text)
		}
		if len(plan.Files)+len(plan.Todo) == 0 {
			t.Error("it added nothing, and did not say why")
		}
		if again, err := scaffold.For(dir); err != nil || len(again.Files) > 0 {
			t.Errorf("a second run: %v, %q", err, again.Files)
		}
	})
}

func isSubsequence(part, whole string) bool {
	for i := range len(whole) {
		if part != "" && part[0] == whole[i] {
			part = part[1:]
		}
	}
	return part == ""
}
