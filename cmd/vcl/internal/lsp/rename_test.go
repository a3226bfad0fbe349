package lsp

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

const twoServices = `
-- a/vcl.toml --
main = "main.vcl"
include = ["../lib"]
[backends.F_app]
url = "http://127.0.0.1:3000"
[dictionaries.flags]
-- a/main.vcl --
include "util";
backend F_app { .host = "app.example.com"; }
table paths { "/a": "/b" }
sub vcl_recv {
  declare local var.to STRING;
  declare local var.other STRING;
  set var.to = table.lookup(paths, req.url) table.lookup(flags, "x");
  if (backend.F_app.healthy) { call tidy; }
  set req.http.X-Tenant:id = var.to;
  unset req.http.Secret-*;
  set req.http.X-Plan = req.http.Fastly-FF;
}
sub vcl_miss {
  declare local var.to STRING;
  header.set(bereq, "x-tenant", "X-Tenant");
}
sub vcl_fetch {
  set beresp.http.X-Tenant = bereq.http.X-Tenant;
  set beresp.http.Vary:X-Tenant = "";
  if (beresp.http.Vary !~ "\bX-Tenant\b") { set beresp.http.Vary = "X-Tenant-Id, X-Tenant"; }
}
-- a/main.test.vcl --
sub test_tidy { testing.call_subroutine("tidy"); }
-- b/vcl.toml --
main = "main.vcl"
include = ["../lib"]
-- b/main.vcl --
include "util";
sub only_in_b {}
sub vcl_recv { call tidy; call only_in_b; }
-- c/vcl.toml --
main = "main.vcl"
-- c/main.vcl --
sub tidy { unset req.http.X-Tenant; }
sub vcl_recv { call tidy; }
-- lib/util.vcl --
sub tidy { unset req.http.Cookie; }
`

// renamed returns each line that a rename changes, as it leaves it.
func (e *editor) renamed(at protocol.TextDocumentPositionParams, to string) (lines []string, err error) {
	params := protocol.RenameParams{TextDocumentPositionParams: at, NewName: to}
	raw, err := e.request(protocol.MethodTextDocumentRename, params)
	if err != nil {
		return nil, err
	}
	var edit protocol.WorkspaceEdit
	e.must(protocol.Unmarshal(raw, &edit))
	for _, file := range slices.Sorted(maps.Keys(edit.Changes)) {
		name := e.name(file)
		before := strings.Split(e.texts[name], "\n")
		for i, line := range strings.Split(e.apply(name, edit.Changes[file]), "\n") {
			if line != before[i] {
				lines = append(lines, fmt.Sprintf("%s:%d %s", name, i+1, strings.TrimSpace(line)))
			}
		}
	}
	return lines, nil
}

func TestRename(t *testing.T) {
	for _, c := range []struct {
		at, to string
		want   []string
	}{
		{"call ti‸dy", "clean", []string{
			`a/main.test.vcl:1 sub test_tidy { testing.call_subroutine("clean"); }`,
			"a/main.vcl:8 if (backend.F_app.healthy) { call clean; }",
			"b/main.vcl:3 sub vcl_recv { call clean; call only_in_b; }",
			"lib/util.vcl:1 sub clean { unset req.http.Cookie; }",
		}},
		{"= var.t‸o", "target", []string{
			"a/main.vcl:5 declare local var.target STRING;",
			`a/main.vcl:7 set var.target = table.lookup(paths, req.url) table.lookup(flags, "x");`,
			"a/main.vcl:9 set req.http.X-Tenant:id = var.target;",
		}},
		{"table pa‸ths", "moved", []string{
			`a/main.vcl:3 table moved { "/a": "/b" }`,
			`a/main.vcl:7 set var.to = table.lookup(moved, req.url) table.lookup(flags, "x");`,
		}},
		{"backend.F_‸app", "F_web", []string{
			`a/main.vcl:2 backend F_web { .host = "app.example.com"; }`,
			"a/main.vcl:8 if (backend.F_web.healthy) { call tidy; }",
			"a/vcl.toml:3 [backends.F_web]",
		}},
		{"set req.http.X-Ten‸ant", "X-Site", []string{
			"a/main.vcl:9 set req.http.X-Site:id = var.to;",
			`a/main.vcl:15 header.set(bereq, "X-Site", "X-Tenant");`,
			"a/main.vcl:18 set beresp.http.X-Tenant = bereq.http.X-Site;",
			`a/main.vcl:19 set beresp.http.Vary:X-Site = "";`,
			`a/main.vcl:20 if (beresp.http.Vary !~ "\bX-Site\b") { set beresp.http.Vary = "X-Tenant-Id, X-Site"; }`,
		}},
		{"beresp.http.X-Ten‸ant", "X-Site", []string{"a/main.vcl:18 set beresp.http.X-Site = bereq.http.X-Tenant;"}},
	} {
		e := edit(t, twoServices)
		got, err := e.renamed(e.point("a/main.vcl", c.at), c.to)
		e.must(err)
		equal(t, got, c.want)
	}
}

func TestRenameRefusals(t *testing.T) {
	e := edit(t, twoServices)
	for _, c := range []struct{ at, to, want string }{
		{"call ti‸dy", "only_in_b", "taken by sub only_in_b"},
		{"call ti‸dy", "vcl_tidy", "reserved"},
		{"call ti‸dy", "two words", "cannot be a name"},
		{"call ti‸dy", "9lives", "cannot be a name"},
		{"call ti‸dy", "now", "Fastly's own"},
		{"= var.t‸o", "var.other", "taken by declare local var.other"},
		{"(fla‸gs", "switches", "settings at Fastly"},
		{"sub vcl_re‸cv", "start", "by that name"},
		{"req.u‸rl", "path", "only a header"},
		{"Fastly-F‸F", "Hops", "Fastly itself knows"},
		{"Secr‸et-", "Hidden", "many headers"},
		{"X-Pl‸an", "x-tenant", "already in use"},
		{"X-Pl‸an", "Secret-Plan", "would cover only one"},
		{"X-Pl‸an", "Upgrade", "protected"},
		{"X-Pl‸an", "a:b", "cannot be the name"},
	} {
		got, err := e.renamed(e.point("a/main.vcl", c.at), c.to)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s to %s: got %q, %v; want a refusal with %q", c.at, c.to, got, err, c.want)
		}
	}
	e.save("b/main.vcl", "include \"util\";\nsub vcl_recv { call tidy; if { call tidy; } }\n")
	_, err := e.renamed(e.point("a/main.vcl", "call ti‸dy"), "clean")
	if err == nil || !strings.Contains(err.Error(), "syntax error") {
		t.Errorf("beside a syntax error: %v", err)
	}
}

func TestPrepareRename(t *testing.T) {
	e := edit(t, twoServices)
	cursor := e.point("a/main.vcl", "re‸q.http.X-Tenant:id")
	at := ask[protocol.Range](e, protocol.MethodTextDocumentPrepareRename, cursor)
	equal(t, []string{e.show("a/main.vcl", at)}, []string{"a/main.vcl:9 X-Tenant"})
}

func TestRenameReachesTheBranchThatATemplateLeavesOut(t *testing.T) {
	e := edit(t, `
-- vcl.toml --
main = "main.vcl.tftpl"
[template]
staging = false
-- main.vcl.tftpl --
sub tidy {}
sub vcl_recv {
%{ if staging }
  call tidy;
%{ endif }
}
`)
	got, err := e.renamed(e.point("main.vcl.tftpl", "sub ti‸dy"), "clean")
	e.must(err)
	equal(t, got, []string{"main.vcl.tftpl:1 sub clean {}", "main.vcl.tftpl:4 call clean;"})
}
