package lsp

import (
	"slices"
	"strings"
	"testing"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func TestCompletion(t *testing.T) {
	// Text is added to the end of a file. A word with a "-" before it must not be offered.
	for _, c := range []struct{ file, text, want string }{
		{"main.vcl", "‸", "sub backend include -set"},
		{"main.vcl", "sub ‸", "vcl_deliver -vcl_recv"},
		{"main.vcl", "sub f ‸", "STRING BOOL"},
		{"main.vcl", "director d ‸", "random chash"},
		{"main.vcl", "backend b {\n .host = \"h\";\n .‸", "port probe -window"},
		{"main.vcl", "backend b { .probe = { .w‸ } }", "window -port"},
		{"main.vcl", "director d random { { .backend = ‸", "F_app -d -flags"},
		{"main.vcl", `table t BACKEND { "a": ‸`, "F_app -office"},
		{"main.vcl", "sub vcl_deliver { ‸", "set restart -error -esi -synthetic -std.tolower -sub"},
		{"main.vcl", "sub vcl_error { s‸ }", "synthetic"},
		{"main.vcl", "sub vcl_deliver { set ‸", "resp.status resp.http. -beresp.ttl -client.ip"},
		{"main.vcl", "sub vcl_deliver {\n  log 1\n  set resp.‸", "resp.status -req.url"},
		{"main.vcl", "sub vcl_deliver {\n  if (true) {\n}\nsub vcl_miss { set ‸", "bereq.url -resp.status"},
		{
			"main.vcl", "sub vcl_deliver { set resp.http.X-Te‸",
			"resp.http.X-Tenant resp.http.Vary -resp.http.x-tenant -resp.http.X-Te",
		},
		{"main.vcl", "sub vcl_deliver { unset ‸", "resp.http. -resp.status"},
		{
			"main.vcl", "sub vcl_deliver { if (‸",
			"resp.status client.ip std.tolower twice office -beresp.ttl -tidy -flags",
		},
		{"main.vcl", "sub vcl_deliver { if (backend.‸", "backend.F_app.healthy"},
		{"main.vcl", "sub vcl_deliver { log re.group.‸", "re.group.1"},
		{"main.vcl", "sub vcl_deliver { return(‸) }", "deliver restart -lookup"},
		{"main.vcl", "sub vcl_deliver { call ti‸; }", "tidy -ti -twice -vcl_recv"},
		{"main.vcl", "sub vcl_deliver { log table.lookup(‸", "flags -req.url -true"},
		{"main.vcl", "sub vcl_deliver { log table.lookup(flags, std.tolower(req.url) ‸", "req.url -flags"},
		{"main.vcl", "sub vcl_miss { set req.backend = ‸", "F_app -req.url"},
		{"main.vcl", "sub vcl_log { declare local var.a ‸", "STRING -req.url"},
		{
			"main.vcl", "sub vcl_log { declare local var.a IP; set var.‸\ndeclare local var.b IP; }",
			"var.a -var.b -var.n",
		},
		{"main.vcl", "sub f(IP var.a) BOOL { return (‸", "var.a -lookup"},
		{"main.vcl", "sub vcl_log { log \"re‸\"; }", "-req.url"},
		{"main.vcl", "sub vcl_log { # re‸", "-req.url -set"},
		{"lib/util.vcl", "sub uncalled { set ‸ }", "beresp.ttl resp.status"},
		{
			"lib/util.vcl", "sub both { set ‸ } sub vcl_miss { call both; } sub vcl_log { call both; }",
			"req.http. -bereq.url -resp.http.",
		},
		{"lib/caching.vcl", "set ‸", "beresp.ttl -resp.status"},
		{"auth_deliver.vcl", "log 1;\nset ‸", "resp.status -beresp.ttl"},
		{"empty.vcl", "‸", "sub set"},
	} {
		t.Run(c.text, func(t *testing.T) {
			e := edit(t, service)
			list := ask[protocol.CompletionList](e, protocol.MethodTextDocumentCompletion,
				e.open(c.file, e.texts[c.file]+c.text))
			for want := range strings.FieldsSeq(c.want) {
				word, unwanted := strings.CutPrefix(want, "-")
				if slices.ContainsFunc(list.Items,
					func(item protocol.CompletionItem) bool { return item.Label == word }) == unwanted {
					t.Errorf("want %s among %d items", want, len(list.Items))
				}
			}
		})
	}
}

func TestCompletionReplacesTheDottedWord(t *testing.T) {
	e := edit(t, "")
	list := ask[protocol.CompletionList](e, protocol.MethodTextDocumentCompletion,
		e.open("main.vcl", "sub vcl_log { log client.geo.c‸; }"))
	i := slices.IndexFunc(list.Items, func(item protocol.CompletionItem) bool {
		return item.Label == "client.geo.city"
	})
	if got := e.apply("main.vcl",
		[]protocol.TextEdit{
			*list.Items[i].TextEdit.(*protocol.TextEdit),
		}); got != "sub vcl_log { log client.geo.city; }" {
		t.Error(got)
	}
}

func TestGrammarAgreesWithChecker(t *testing.T) {
	complains := func(text, about string) bool {
		_, findings := check.Service(project.FromFile(source.New("main.vcl", text)))
		for _, d := range findings {
			if strings.Contains(d.Message, about) {
				return true
			}
		}
		return false
	}
	for keyword, statement := range map[string]string{"error": "error 600",
		"restart": "restart", "esi": "esi", "synthetic": `synthetic ""`} {
		for state := range builtin.Everywhere.States() {
			if complains("sub "+state.Sub()+" { "+statement+"; }",
				" in "+state.Sub()) == keywordScope(keyword).Has(state) {
				t.Errorf("the checker differs on %s in %s", keyword, state)
			}
		}
	}
	for properties, bodies := range map[string][]string{
		propertiesOf("backend", 1):  {"backend b { @ }"},
		propertiesOf("backend", 2):  {"backend b { .probe = { @ } }"},
		propertiesOf("director", 1): {"director d random { @ }", "director d chash { @ }"},
		propertiesOf("director", 2): {"director d chash { { @ } }"},
	} {
		for _, property := range append(strings.Fields(properties), "nope") {
			known := slices.ContainsFunc(bodies, func(body string) bool {
				return !complains(strings.Replace(body, "@", "."+property+" = 1;", 1), "not a known property")
			})
			if known == (property == "nope") {
				t.Errorf("the checker differs on .%s in %s", property, bodies)
			}
		}
	}
}

func TestSignature(t *testing.T) {
	for text, want := range map[string]string{
		`log substr(‸`: "STRING s",
		`log substr(regsub(req.url, ",", ""), ‸`: "INTEGER offset",
		`log twice(‸);`:                          "INTEGER var.n",
		`if (‸`:                                  "",
		`log substr("a", 1) ‸`:                   "",
	} {
		e := edit(t, service)
		var got string
		if help := ask[*protocol.SignatureHelp](e, protocol.MethodTextDocumentSignatureHelp,
			e.open("main.vcl", e.texts["main.vcl"]+"sub vcl_log { "+text)); help != nil {
			active, _ := help.ActiveParameter.Get()
			got = string(help.Signatures[0].Parameters[active].Label.(protocol.String))
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}
