package lsp

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

func TestModuleIsCheckedWithItsService(t *testing.T) {
	e := edit(t, service)
	e.open("lib/util.vcl")
	e.wantErrors()
	// Only main.vcl, which is not open, says that vcl_recv calls this.
	e.change("lib/util.vcl", "sub tidy {\n  set beresp.ttl = 1s;\n}\n")
	e.wantErrors("lib/util.vcl:2 beresp.ttl [scope]")
	related := e.findings["lib/util.vcl"][0].RelatedInformation
	if len(related) != 1 || e.showAll([]protocol.Location{related[0].Location})[0] != "main.vcl:13 tidy" {
		t.Errorf("related: %v", related)
	}
}

func TestFindingsInClosedFilesComeAndGo(t *testing.T) {
	e := edit(t, service)
	original := e.texts["main.vcl"]
	broken := strings.Replace(original, "call tidy;", `include "lib/caching";`, 1)
	e.open("main.vcl", broken)
	e.wantErrors("lib/caching.vcl:1 beresp.ttl [scope]")
	e.change("main.vcl", original)
	e.wantErrors()
	e.change("main.vcl", broken)
	e.settle()
	e.notify(protocol.MethodTextDocumentDidClose, protocol.DidCloseTextDocumentParams{TextDocument: e.id("main.vcl")})
	e.wantErrors()
}

func TestUnfinishedCode(t *testing.T) {
	e := edit(t, "")
	e.open("new.vcl", "sub vcl_recv {\n  set req.http.A = ;\n  set req.ulr = \"/\";\n}\n")
	e.wantErrors("new.vcl:2 ; [syntax]", "new.vcl:3 req.ulr [undefined]")
}

func TestUnsavedDocument(t *testing.T) {
	e := edit(t, "")
	e.open("untitled:Untitled-1", "sub vcl_recv { log nope.nope; }")
	e.wantErrors("untitled:Untitled-1:1 nope.nope [undefined]")
}

func TestNoFolder(t *testing.T) {
	e := connect(t, "-- main.vcl --\ninclude \"a\";\nsub vcl_recv { call a; }\n-- a.vcl --\nsub a { synthetic LF; }\n")
	ask[protocol.InitializeResult](e, protocol.MethodInitialize, struct{}{})
	e.open("a.vcl")
	e.wantErrors("a.vcl:1 synthetic [scope]")
}

func TestDiskChanges(t *testing.T) {
	e := edit(t, "-- a.vcl --\nsub a { set beresp.ttl = 1s; }\n")
	e.open("a.vcl")
	e.wantErrors()
	e.save("main.vcl", "include \"a\";\nsub vcl_recv { call a; }\n")
	e.notify(protocol.MethodWorkspaceDidChangeWatchedFiles, struct{}{})
	e.wantErrors("a.vcl:1 beresp.ttl [scope]")
	e.must(os.Remove(filepath.Join(e.dir, "main.vcl")))
	e.change("a.vcl", e.texts["a.vcl"])
	e.wantErrors()
}

func TestBadConfig(t *testing.T) {
	e := edit(t, `
-- a/vcl.toml --
mian = "main.vcl"
-- a/main.vcl --
sub vcl_recv { set req.url = ; }
-- b/main.vcl --
sub vcl_recv { synthetic LF; }
`)
	e.open("a/main.vcl")
	e.open("b/main.vcl")
	rest := []string{
		"a/main.vcl:1 ; [syntax]", "a/main.vcl:1 sub vcl_recv { set req.url = ; } [config]",
		"a/vcl.toml:1 mian [config]", "b/main.vcl:1 synthetic [scope]",
	}
	e.wantErrors(rest...)
	e.open("a/vcl.toml", `main = "main.vcl"`)
	e.wantErrors(rest[0], rest[3])
}

func TestTemplate(t *testing.T) {
	e := edit(t, "-- vcl.toml --\n[template]\nhost = \"a-much-longer-name.example.com\"\n")
	e.open("main.vcl.tftpl", "sub vcl_recv {\n  set req.http.Host = \"${host}\"; synthetic LF;\n}\n")
	e.wantErrors("main.vcl.tftpl:2 synthetic [scope]")
}

func TestUnitTestFile(t *testing.T) {
	e := edit(t, service)
	at := e.open("main.test.vcl", "sub test_it {\n  assert.equal(tw‸ice(2), 4);\n  log nope.nope;\n}\n")
	e.wantErrors("main.test.vcl:3 nope.nope [undefined]")
	equal(t, e.showAll(ask[[]protocol.Location](e, protocol.MethodTextDocumentDefinition, at)),
		[]string{"lib/util.vcl:6 twice"})
}

func TestLinkedFile(t *testing.T) {
	e := edit(t, "-- main.vcl --\nsub vcl_recv { include \"link\"; }\n-- shared/real.vcl --\nlog 1;\n")
	if err := os.Symlink(filepath.Join("shared", "real.vcl"), filepath.Join(e.dir, "link.vcl")); err != nil {
		t.Skip(err)
	}
	e.open("shared/real.vcl", "synthetic LF;")
	e.wantErrors("shared/real.vcl:1 synthetic [scope]")
}

func TestColumns(t *testing.T) {
	for _, text := range []string{
		`sub vcl_recv { log "é😀"; synthetic LF; }`,
		"\ufeffsub vcl_recv { synthetic LF; }",
	} {
		e := edit(t, "")
		e.open("main.vcl", text)
		e.wantErrors("main.vcl:1 synthetic [scope]")
	}
	e := edit(t, "")
	e.save("a.vcl", "\ufefflog \"\xe9\"; synthetic LF;\r\n")
	e.texts["a.vcl"] = "log \"é\"; synthetic LF;\r\n" // as an editor would show it
	e.open("main.vcl", "sub vcl_recv {\r\n  include \"a\";\r\n  synthetic LF;\r\n}\r\n")
	e.wantErrors("a.vcl:1 synthetic [scope]", "main.vcl:3 synthetic [scope]")
}

func TestPartialChange(t *testing.T) {
	e := edit(t, "")
	at := e.open("main.vcl", `sub vcl_recv { log "😀"; ‸}`)
	e.texts["main.vcl"] = `sub vcl_recv { log "😀"; synthetic LF; }`
	e.notify(protocol.MethodTextDocumentDidChange, protocol.DidChangeTextDocumentParams{
		TextDocument: protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: at.TextDocument},
		ContentChanges: []protocol.TextDocumentContentChangeEvent{
			&protocol.TextDocumentContentChangePartial{
				Range: protocol.Range{Start: at.Position, End: at.Position}, Text: "synthetic LF; ",
			},
		},
	})
	e.wantErrors("main.vcl:1 synthetic [scope]")
}
