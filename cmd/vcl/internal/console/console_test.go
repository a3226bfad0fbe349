package console

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

const service = `
backend F_a { .host = "a.example.com"; }
backend F_b { .host = "b.example.com"; }
ratecounter hits {}
sub route { set req.backend = F_b; return(pass); }
`

func start(t testing.TB, historyFile string) *session {
	loaded := project.FromFile(source.New("main.vcl", service))
	loaded.Described, loaded.Fragment = true, false
	s, err := newSession(Options{
		Service: loaded, HistoryFile: historyFile,
		Paint:   func(_ diag.Role, text string) string { return text },
		Explain: func(name string) (string, error) { return "about " + name + "\n", nil },
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Each session is entries, each followed by the first line of its answer, if it has one.
func TestSessions(t *testing.T) {
	for name, session := range map[string]string{
		"the request, locals and captures last": `
			> set req.url = "/a/" randomstr(12)
			> declare local var.n INTEGER = 2; set var.n += 1
			> set req.http.Copy = req.url;
			> req.url ~ "^/(a)/"
			1
			> re.group.1 var.n if(req.url == req.http.Copy, "same", "other")
			a3same
			> :reset
			> req.url
			/
			> var.n
			error[undefined]: var.n is not declared`,
		"a call that ends the state keeps its writes": `
			> call route
			ended with return(pass)
			> req.backend == F_b
			1`,
		"declarations, over several lines": `
			> table t {
			>   "k": {"two
			> lines"} }
			> std.strlen(table.lookup(t, "k"))
			9
			> sub broken { set nothing = 1; }
			error[undefined]: there is no variable nothing
			> sub broken { log "fixed"; }
			> call broken
			fixed`,
		"counters last": `
			> ratelimit.ratecounter_increment(hits, "a", 2)
			2
			> ratecounter.hits.bucket.60s
			2`,
		"states": `
			> beresp.ttl
			error[scope]: beresp.ttl cannot be read in vcl_recv
			> header.set(req, "A", "1")
			> :state vcl_fetch
			> set beresp.http.B = bereq.http.A "2"
			> :state deliver
			> resp.http.B
			12
			> :state recv
			> error 601 "moved"
			ended with error 601 moved
			> :state error
			> obj.status " " obj.response
			601 moved
			> :state nowhere
			error: "nowhere" is not a state; choose from recv, hash, hit, miss, pass, fetch, error, deliver, log`,
		"values stay text": `
			> "%1b[2J"
			` + diag.Printable("\x1b[2J"),
	} {
		s := start(t, "")
		for _, exchange := range strings.Split(strings.ReplaceAll(session, "\t", ""), "\n> ")[1:] {
			entry, want, _ := strings.Cut(exchange, "\n")
			var out strings.Builder
			s.out = &out
			s.enter(entry)
			if got, _, _ := strings.Cut(out.String(), "\n"); got != want {
				t.Errorf("%s: %s\ngot  %s\nwant %s", name, entry, &out, want)
			}
		}
	}
}

func typeKeys(t testing.TB, historyFile, keys string) string {
	var screen strings.Builder
	size := func() (int, int) { return 80, 24 }
	if err := start(t, historyFile).interact(strings.NewReader(keys), &screen, size); err != nil {
		t.Fatal(err)
	}
	return screen.String()
}

func TestKeys(t *testing.T) {
	const up = "\x1b[A"
	file := filepath.Join(t.TempDir(), "vcl", "history")
	for _, c := range []struct{ keys, want string }{
		{"std.toup\t\"tab\")\r", "\nTAB\r\n"},
		{up + "\r", "\nTAB\r\n"}, // from the session before
		{":st\t fe\t\rberesp.cachea\t\r", "fetch> "},
		{"std.tol\t\t)\x15std.to\t", "std.tolower(  std.toupper("},
		{"call ro\t\r", "return(pass)"},
		{"if (true) {\r\x03 std.strrev(\"ba\")\r", "\nab\r\n"},
	} {
		if screen := typeKeys(t, file, c.keys); !strings.Contains(screen, c.want) {
			t.Errorf("%q: no %q in %q", c.keys, c.want, screen)
		}
	}
	saved, err := os.ReadFile(file)
	want := "std.toupper(\"tab\")\n:state fetch\nberesp.cacheable\ncall route\nif (true) {\n"
	if err != nil || string(saved) != want {
		t.Errorf("the history is %q, %v", saved, err)
	}
	screen := typeKeys(t, filepath.Join(file, "below a file"), "1\r2\r")
	if strings.Count(screen, "will not be saved") != 1 {
		t.Errorf("with nowhere to save: %q", screen)
	}
}

func FuzzKeys(f *testing.F) {
	for _, seed := range []string{
		"req.\t\turl\r", ":state log\r{\"a\r\"}\r", "declare local var.a BACKEND\r\x1b[A\r\x03", "é\t\r",
	} {
		f.Add(seed)
	}
	f.Add("\x1b" + strings.Repeat("1", 300))
	f.Fuzz(func(t *testing.T, keys string) {
		if screen := typeKeys(t, "", keys); !strings.Contains(screen, "recv> ") {
			t.Errorf("no prompt in %q", screen)
		}
	})
}
