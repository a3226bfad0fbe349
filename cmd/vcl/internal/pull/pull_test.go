package pull_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/cmd/vcl/internal/pull"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		if text, err := os.ReadFile(filepath.Join(dir, path)); err == nil {
			files[path] = string(text)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func write(t *testing.T, service *pull.Copy, dir string) pull.Outcome {
	t.Helper()
	outcome, err := service.Write(dir, false)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestTheFolderIsTheService(t *testing.T) {
	top := t.TempDir()
	write(t, newAPI(t).mustFetch(t), filepath.Join(top, "www"))
	want := "www/.vcl-pull.json www/settings.json www/snippets/Block.vcl www/snippets/block_2.vcl " +
		"www/vcl.toml www/vcl/___common_rules.vcl www/vcl/main.vcl"
	if got := strings.Join(slices.Sorted(maps.Keys(filesIn(t, top))), " "); got != want {
		t.Errorf("wrote %s", got)
	}
	service, err := project.Load(project.Disk(), filepath.Join(top, "www"), project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	program, found := check.Service(service)
	if len(found) != 1 || found[0].Severity != diag.Warning || !strings.Contains(found[0].Message, "rate_limiter") {
		t.Errorf("found %v", found)
	}
	var settings strings.Builder
	for _, setting := range service.Settings {
		settings.WriteString(setting.File.Text)
	}
	first, moves := service.Snippets[0], service.Dictionaries[1].Items
	entries := fmt.Sprint(service.ACLs[0].Entries)
	for what, ok := range map[string]bool{
		"the default backend": program.DefaultBackend.Host == "site.example.com",
		"the condition":       strings.Contains(settings.String(), "set req.backend = F_my_api;"),
		"the header":          strings.Contains(settings.String(), `set req.http.Api-Key = "a1b2c3d4e5f6";`),
		"the log format":      strings.Contains(settings.String(), `archive :: " req.url;`),
		"the default TTL":     *service.FallbackTTL == time.Minute,
		"the dynamic snippet": first.Priority == 10 && strings.Contains(first.File.Text, "error 403"),
		"every page of items": len(moves) == 250 && moves["/249"] == `to "249"`,
		"the ACL":             entries == "[{198.51.100.7/32 true} {198.51.100.0/24 false}]",
	} {
		if !ok {
			t.Errorf("%s is lost", what)
		}
	}
}

func TestSecrets(t *testing.T) {
	a, dir := newAPI(t), t.TempDir()
	a.answers["/service/ID/dictionary/D1/items"] = `[{"item_key": "purge_token", "item_value": "` + token + `"}]`
	a.answers["/service/ID/snippet/S1"] = `{"content": "\nset req.http.Authorization = \"Basic dXNlcjpwYXNz\";"}`
	service := a.mustFetch(t)
	write(t, service, dir)
	notes := strings.Join(service.Notes, "\n")
	for _, secret := range []string{token, "KEY-OF-THE"} {
		if strings.Contains(fmt.Sprint(filesIn(t, dir))+notes, secret) {
			t.Errorf("%s was written", secret)
		}
	}
	for _, want := range []string{
		`"keys" is write-only`, `"moves" may hold a secret, under "purge_token"`, "holds your API token",
		"block_2.vcl may hold a secret, on line 2", "settings.json may hold a secret",
		`"my api" is copied without`, `"archive" is copied without`, `"logins" is not modelled`,
	} {
		if !strings.Contains(notes, want) {
			t.Errorf("no note says %s:\n%s", want, notes)
		}
	}
}

func TestVersions(t *testing.T) {
	a, dir := newAPI(t), t.TempDir()
	draft, err := a.fetch(t, 3)
	if err != nil {
		t.Fatal(err)
	}
	if write(t, draft, dir); filesIn(t, dir)["vcl/main.vcl"] != "# draft" {
		t.Error("that is not version 3")
	}
	if _, err := a.fetch(t, 9); err == nil || !strings.Contains(err.Error(), "its latest is 3") {
		t.Errorf("version 9: %v", err)
	}
}

func TestFailuresAreExplained(t *testing.T) {
	answer := func(status int, body string, header ...string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			if header != nil {
				w.Header().Set(header[0], header[1])
			}
			http.Error(w, body, status)
		}
	}
	for _, test := range []struct {
		path, want string
		answer     http.HandlerFunc
	}{
		{"details", "FASTLY_API_TOKEN must be", answer(401, `{"msg": "bad key `+token+`"}`)},
		{"details", "not its name", answer(404, "")},
		{"details", "Compute", answer(200, `{"type": "wasm"}`)},
		{"details", "as in --version 4", answer(200, `{"versions": [{"number": 4}]}`)},
		{"entries", "500 Internal", answer(500, `{"msg": "\u001b[2J"}`)},
		{"backend", "404", answer(404, "")},
		{"items", "not what Fastly's API gives", answer(200, "<html>")},
		{"items", "do not end", answer(200, "[]", "Link", `</items?page=2>; rel="next"`)},
		{"items", "after 7 tries", answer(429, "")},
		{"items", "try again in 1h", answer(429, "", "Retry-After", "3600")},
		{"items", "without end", answer(302, "", "Location", "items")},
	} {
		a := newAPI(t)
		a.intercept = func(w http.ResponseWriter, r *http.Request) bool {
			mine := strings.HasSuffix(r.URL.Path, test.path)
			if mine {
				test.answer(w, r)
			}
			return mine
		}
		_, err := a.fetch(t, 0)
		if text := fmt.Sprint(err); !strings.Contains(text, test.want) ||
			strings.Contains(text, token) || strings.Contains(text, "\x1b") {
			t.Errorf("want %s, got %q", test.want, text)
		}
	}
}

func TestBacksOff(t *testing.T) {
	a, after := newAPI(t), []string{"", "", "9"}
	a.intercept = func(w http.ResponseWriter, _ *http.Request) bool {
		if len(after) == 0 {
			return false
		}
		w.Header().Set("Retry-After", after[0])
		after = after[1:]
		w.WriteHeader(http.StatusTooManyRequests)
		return true
	}
	if a.mustFetch(t); fmt.Sprint(a.waited) != "[1s 2s 9s]" {
		t.Errorf("waited %v", a.waited)
	}
}

func TestTheTokenGoesToNoOtherHost(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("another host was asked for %s", r.URL)
	}))
	defer other.Close()
	a := newAPI(t)
	a.intercept = func(w http.ResponseWriter, r *http.Request) bool {
		if strings.HasSuffix(r.URL.Path, "entries") && r.FormValue("page") == "1" {
			w.Header().Set("Link", "<"+other.URL+`/entries?page=2>; rel="next"`)
		}
		return false
	}
	a.mustFetch(t)
	a.intercept = func(w http.ResponseWriter, r *http.Request) bool {
		http.Redirect(w, r, other.URL, http.StatusFound)
		return true
	}
	if _, err := a.fetch(t, 0); err == nil || !strings.Contains(err.Error(), "is not sent the token") {
		t.Errorf("a redirect: %v", err)
	}
	// Making a client sends nothing.
	for _, endpoint := range []string{"http://api.invalid", "api.invalid", "https://user:word@api.invalid"} {
		if _, err := pull.NewClient(endpoint, token); err == nil {
			t.Errorf("%s was taken", endpoint)
		}
	}
}

func TestPullingAgainLosesNoEdit(t *testing.T) {
	a, dir := newAPI(t), t.TempDir()
	write(t, a.mustFetch(t), dir)
	if err := os.WriteFile(filepath.Join(dir, "vcl", "main.vcl"), []byte("# mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	a.answers[v2+"snippet"] = "[]"
	want := "{[vcl.toml] [snippets/Block.vcl snippets/block_2.vcl] [vcl/main.vcl]}"
	if got := fmt.Sprint(write(t, a.mustFetch(t), dir)); got != want {
		t.Errorf("got %s", got)
	}
	before := filesIn(t, dir)
	a.answers[v2+"vcl"] = `[{"name": "main", "main": true, "content": "# theirs"}]`
	if _, err := a.mustFetch(t).Write(dir, false); err == nil || !maps.Equal(before, filesIn(t, dir)) {
		t.Errorf("an edit was overwritten: %v", err)
	}
	if _, err := a.mustFetch(t).Write(dir, true); err != nil || filesIn(t, dir)["vcl/main.vcl"] != "# theirs" {
		t.Errorf("forced: %v", err)
	}
}

func TestALinkLeadsNoFileOutOfTheFolder(t *testing.T) {
	dir, outside := t.TempDir(), t.TempDir()
	if err := os.Symlink(outside, filepath.Join(dir, "snippets")); err != nil {
		t.Skip(err)
	}
	_, err := newAPI(t).mustFetch(t).Write(dir, true)
	if err == nil || len(filesIn(t, dir))+len(filesIn(t, outside)) > 0 {
		t.Errorf("%v, and it left %v", err, filesIn(t, dir))
	}
}

// Whatever the API calls things, the folder loads and holds the same data.
func FuzzNames(f *testing.F) {
	for _, seed := range []string{"../../x", `C:\x`, "a.test", "NUL", "\"\n[x]\x00\x7f", "é", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		a, top := newAPI(t), t.TempDir()
		quoted, _ := json.Marshal(name)
		_ = json.Unmarshal(quoted, &name) // as the API would give it
		for path, answer := range map[string]string{
			v2 + "vcl":                        `[{"name": %s, "main": true, "content": "sub a {}"}]`,
			v2 + "snippet":                    `[{"name": %s, "type": "recv", "content": ""}]`,
			v2 + "backend":                    `[{"name": %s, "address": %[1]s}]`,
			v2 + "domain":                     `[{"name": %s}]`,
			"/service/ID/dictionary/D1/items": `[{"item_key": %s, "item_value": %[1]s}]`,
			"/service/ID/acl/A1/entries":      `[{"ip": "192.0.2.1", "comment": %s}]`,
		} {
			a.answers[path] = fmt.Sprintf(answer, quoted)
		}
		write(t, a.mustFetch(t), filepath.Join(top, "a", "b", "c"))
		for path := range filesIn(t, top) {
			if !strings.HasPrefix(path, "a/b/c/") {
				t.Errorf("wrote %s", path)
			}
		}
		service, err := project.Load(project.Disk(), filepath.Join(top, "a", "b", "c"), project.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if items := service.Dictionaries[1].Items; len(items) != 1 || items[name] != name {
			t.Errorf("the items are %q", items)
		}
	})
}
