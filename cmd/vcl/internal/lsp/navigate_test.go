package lsp

import (
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

// point opens a file with the cursor where marked, a piece of its text, has it.
func (e *editor) point(name, marked string) protocol.TextDocumentPositionParams {
	return e.open(name, strings.Replace(e.texts[name], strings.Replace(marked, caret, "", 1), marked, 1))
}

func TestDefinition(t *testing.T) {
	for _, c := range []struct{ file, at, want string }{
		{"main.vcl", "call ti‸dy", "lib/util.vcl:2 tidy"},
		{"main.vcl", "(flags‸,", "main.vcl:5 flags"},
		{"main.vcl", `"lib/cach‸ing"`, "lib/caching.vcl:1 "},
		{"lib/util.vcl", "backend.‸F_app", "main.vcl:3 F_app"},
		{"lib/util.vcl", "return var.‸n", "lib/util.vcl:6 var.n"},
		{"main.vcl", "req.back‸end", ""},
		{"other/main.vcl", "redi‸rects", "other/vcl.toml:2 redirects"},
		{"other/main.vcl", "goto d‸one", "other/main.vcl:4 done:"},
	} {
		e := edit(t, service+`-- other/vcl.toml --
main = "main.vcl"
[dictionaries.redirects]
-- other/main.vcl --
sub vcl_recv {
  goto done;
  log table.lookup(redirects, "a");
  done:
}
`)
		places := ask[[]protocol.Location](e, protocol.MethodTextDocumentDefinition, e.point(c.file, c.at))
		if got := strings.Join(e.showAll(places), ", "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.at, got, c.want)
		}
	}
}

func TestReferences(t *testing.T) {
	e := edit(t, service)
	find := func(at string, declaration bool) []string {
		return e.showAll(ask[[]protocol.Location](e, protocol.MethodTextDocumentReferences, protocol.ReferenceParams{
			TextDocumentPositionParams: e.point("main.vcl", at), Context: protocol.ReferenceContext{
				IncludeDeclaration: declaration,
			},
		}))
	}
	equal(t, find("backend F_‸app", true), []string{"lib/util.vcl:3 F_app", "main.vcl:3 F_app", "main.vcl:11 F_app"})
	equal(t, find("call ‸tidy", false), []string{"main.vcl:13 tidy"})
	equal(t, find("X-Ten‸ant", true), []string{"lib/util.vcl:3 req.http.x-tenant", "main.vcl:12 req.http.X-Tenant"})
	if marks := ask[[]protocol.DocumentHighlight](e, protocol.MethodTextDocumentDocumentHighlight,
		e.point("main.vcl", "F_‸app")); len(marks) != 2 {
		t.Errorf("highlights: %v", marks)
	}
}

func TestSymbols(t *testing.T) {
	e := edit(t, service)
	var got []string
	for _, s := range ask[[]protocol.DocumentSymbol](e, protocol.MethodTextDocumentDocumentSymbol,
		e.open("main.vcl", e.texts["main.vcl"]+"sub half { set")) {
		got = append(got, *s.Detail+" "+e.show("main.vcl", s.SelectionRange))
	}
	equal(t, got, []string{
		"backend main.vcl:3 F_app", "table main.vcl:5 flags", "acl main.vcl:7 office",
		"sub main.vcl:9 vcl_recv", "sub main.vcl:16 vcl_fetch", "sub main.vcl:20 half",
	})
	got = nil
	for _, s := range ask[[]protocol.SymbolInformation](e, protocol.MethodWorkspaceSymbol,
		protocol.WorkspaceSymbolParams{Query: "ICE"}) {
		got = append(got, e.show(e.name(s.Location.URI), s.Location.Range))
	}
	equal(t, got, []string{"lib/util.vcl:6 twice", "main.vcl:7 office"})
}

func TestHover(t *testing.T) {
	for _, c := range []struct {
		file, at string
		want     []string
	}{
		{"lib/caching.vcl", "beresp.‸ttl", []string{
			"beresp.ttl RTIME", "Read and set in `vcl_fetch`.", "This line runs in `vcl_fetch`, on the fetch node.",
		}},
		{
			"lib/util.vcl", "x-ten‸ant",
			[]string{"req.http.x-tenant STRING", "every state", "in `vcl_recv`, on the delivery node."},
		},
		{"lib/util.vcl", "‸if", []string{"This line runs in `vcl_recv`"}},
		{"lib/util.vcl", "set var.‸n", []string{"declare local var.n INTEGER"}},
		{"lib/util.vcl", "sub tw‸ice", []string{"sub twice(INTEGER var.n) INTEGER", "No state calls it."}},
		{"main.vcl", "call ti‸dy", []string{
			"sub tidy", `Drops what the \*cache\* should not see.`, "Runs in `vcl_recv`, on the delivery node.",
		}},
		{"main.vcl", "table.look‸up", []string{"table.lookup(TABLE"}},
		{"main.vcl", "(fl‸ags", []string{"table flags STRING"}},
		{"a_miss.vcl", "req.http.‸A", []string{"the delivery node never sees what is written there"}},
		{"a_miss.vcl", "return(pa‸ss)", []string{"Allowed in `vcl_recv`, `vcl_hit`"}},
		{"special.vcl", "Fastly-F‸F", []string{"A client can send it too", "It is protected"}},
		{"special.vcl", "beresp.http.surrogate-k‸ey", []string{"by which the object can be purged"}},
		{"special.vcl", "req.http.Surrogate-K‸ey", []string{"header of the"}},
		{"main.vcl", `"be‸ta"`, nil},
	} {
		e := edit(t, service+"-- a_miss.vcl --\nset req.http.A = \"1\";\nreturn(pass);\n"+
			"-- special.vcl --\nsub vcl_fetch { set beresp.http.surrogate-key = req.http.Fastly-FF "+
			"req.http.Surrogate-Key; }\n")
		var got string
		if hover := ask[*protocol.Hover](e, protocol.MethodTextDocumentHover, e.point(c.file, c.at)); hover != nil {
			got = hover.Contents.(*protocol.MarkupContent).Value
		}
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("%s: no %q in\n%s", c.at, want, got)
			}
		}
		if c.want == nil && got != "" {
			t.Errorf("%s: want no hover, got %s", c.at, got)
		}
	}
}

func TestCommentsStayText(t *testing.T) {
	if got, want := escape("![x](y) <b> _a_b_ \xe9"), "!\\[x](y) \\<b> \\_a_b_ \ufffd"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
