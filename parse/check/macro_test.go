package check_test

import (
	"io/fs"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// What the macros do to a request is tested on the edge. These tests are of
// how they are put together.

func TestMacrosParse(t *testing.T) {
	folder := os.DirFS("macros")
	names, _ := fs.Glob(folder, "*.vcl")
	expect(t, "macros found", len(names) > builtin.NumStates, true)
	for _, name := range names {
		text, err := fs.ReadFile(folder, name)
		if _, diags := parse.File(source.New(name, string(text))); err != nil || len(diags) > 0 {
			t.Error(err, diags)
		}
	}
}

// outline returns the simple statements of a state that hold one of the words, in order.
func outline(p *check.Program, state builtin.State, words ...string) string {
	var found []string
	for _, body := range p.States[state].Bodies {
		check.Walk(body, func(n check.Node) bool {
			switch text := n.Span().Text(); n.(type) {
			case *check.Set, *check.Log, *check.Exit:
				if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(text, word) }) {
					found = append(found, text)
				}
			}
			return true
		})
	}
	return strings.Join(found, " ")
}

func TestRecvRunsSnippetsThenBackendThenShield(t *testing.T) {
	p := valid(t, load(t, `
-- vcl.toml --
main = "main.vcl"
snippets = [
  { file = "c.vcl", type = "recv" },
  { file = "b.vcl", type = "recv" },
  { file = "z.vcl", type = "recv", priority = 5 },
  { file = "init.vcl", type = "init" },
]
[backends.F_outside]
url = "http://127.0.0.1:3000"
shield = "london-uk"
-- main.vcl --
backend inside { .host = "a"; }
sub vcl_recv {
  log "before";
  #FASTLY recv
  log "after";
}
-- init.vcl --
sub vcl_recv { log "init"; }
-- b.vcl --
log "b";
-- c.vcl --
log "c";
-- z.vcl --
log "z";
`))
	expect(t, "vcl_recv", outline(p, builtin.Recv, "log", "req.backend"),
		`log "init"; log "before"; log "z"; log "b"; log "c"; set req.backend = F_outside; `+
			`set req.backend = fastly.try_select_shield(shield_london_uk, F_outside); log "after";`)
	expect(t, "the shield's POP", p.DefaultBackend.Shield.Director.POP, "LHR")
}

func TestHashKey(t *testing.T) {
	const generation = "set req.hash += req.vcl.generation;"
	for text, want := range map[string]string{
		"sub vcl_recv {}": "set req.hash += req.url; set req.hash += req.http.Host; " +
			generation + " return(hash);",
		"sub vcl_hash {\n#FASTLY hash\n}":     generation,
		"sub vcl_hash { set req.hash += LF;}": "set req.hash += LF;",
	} {
		expect(t, text, outline(valid(t, described(text)), builtin.Hash, "hash"), want)
	}
}

func TestBoilerplateIsOnlyForServicesWithoutCustomVCL(t *testing.T) {
	s := described("")
	expect(t, "by default", outline(valid(t, s), builtin.Fetch, ".ttl"), "set beresp.ttl = 1s; set beresp.ttl = 3600s;")
	s.FallbackTTL = new(time.Duration(0))
	expect(t, "with a fallback TTL", outline(valid(t, s), builtin.Fetch, ".ttl"),
		"set beresp.ttl = 1s; set beresp.ttl = 0s;")
	expect(t, "with custom VCL", outline(valid(t, described("sub vcl_log {}")), builtin.Fetch, ".ttl", "return"), "")
}

func TestMisplacedMacrosAreLeftToTheLinter(t *testing.T) {
	p := valid(t,
		described("sub vcl_recv {\n#FASTLY recv\n#FASTLY recv\n#FASTLY deliver\ncall helper; }\nsub helper {\n"+
			"#FASTLY fetch\n}"))
	expect(t, "what deliver's macro does in recv", outline(p, builtin.Recv, "resp."), "")
}

func TestDefaultBackend(t *testing.T) {
	for text, want := range map[string]string{
		``: "F_origin",
		`director d fallback { { .backend = b; } } backend a { .host = "a"; } backend b { .host = "b"; }`: "a",
		`sub vcl_recv { set req.backend = F_outside; }`:                                                   "F_outside",
		`sub vcl_recv { set req.backend = F_outside; } backend a { .host = "a"; .ssl = true; }`:           "a",
		`backend default { .host = "a"; }`:                                                                "default",
		`backend if { .host = "a"; }`:                                                                     "if",
		`backend now { .host = "a"; }`:                                                                    "now",
	} {
		s := described(text)
		s.Origin = &url.URL{Scheme: "http", Host: "127.0.0.1:3000"}
		s.Shield(want, "")
		b := valid(t, s).DefaultBackend
		expect(t, text, b.Name+" "+b.Host+":"+b.Port+" "+b.Shield.Director.POP, want+" 127.0.0.1:3000 IAD")
		expect(t, "TLS to a plain origin", b.TLS, nil)
	}
}
