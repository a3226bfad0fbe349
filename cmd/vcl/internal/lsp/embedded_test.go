package lsp

import (
	"slices"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

func (e *editor) hover(name, marked string) string {
	if hover := ask[*protocol.Hover](e, protocol.MethodTextDocumentHover, e.point(name, marked)); hover != nil {
		return hover.Contents.(*protocol.MarkupContent).Value
	}
	return ""
}

func (e *editor) definition(name, marked string) []string {
	return e.showAll(ask[[]protocol.Location](e, protocol.MethodTextDocumentDefinition, e.point(name, marked)))
}

// wantOffers puts marked in the place of old. A word with a "!" before it must not be offered.
func (e *editor) wantOffers(name, old, marked, want string) {
	e.t.Helper()
	saved := e.texts[name]
	defer e.open(name, saved)
	var offered []string
	at := e.open(name, strings.Replace(saved, old, marked, 1))
	if list := ask[*protocol.CompletionList](e, protocol.MethodTextDocumentCompletion, at); list != nil {
		for _, item := range list.Items {
			offered = append(offered, item.Label)
		}
	}
	for word := range strings.FieldsSeq(want) {
		if word, absent := strings.CutPrefix(word, "!"); slices.Contains(offered, word) == absent {
			e.t.Errorf("%s: %s is wrongly offered or left out", marked, word)
		}
	}
}

func contains(t *testing.T, got, want string) {
	if t.Helper(); !strings.Contains(got, want) {
		t.Errorf("no %q in %q", want, got)
	}
}

const testScript = `origin * -file page.html
get /
expect vcl_fetch:beresp.ttl == 1h
-- main.vcl --
include "lib";
sub vcl_fetch {
  call tidy; # é😀
  include "caching";
}
-- lib.vcl --
sub tidy {
  unset beresp.http.Server;
}
-- caching.vcl --
set beresp.ttl = 1h;
-- v2.vcl --
sub tidy {}
sub vcl_recv { call tidy; }
-- page.html --
<p>tidy { is no VCL
`

func TestVCLInsideAScript(t *testing.T) {
	for _, lineEnd := range []string{"\n", "\r\n"} {
		e := edit(t, service)
		e.save("a.txtar", strings.ReplaceAll(testScript, "\n", lineEnd))
		e.open("a.txtar")
		e.wantErrors()
		equal(t, e.definition("a.txtar", "call ti‸dy"), []string{"a.txtar:11 tidy"})
		equal(t, e.definition("a.txtar", `"li‸b"`), []string{"a.txtar:11 "})
		contains(t, e.hover("a.txtar", "set beresp.t‸tl"), "This line runs in `vcl_fetch`")
		equal(t, []string{e.hover("a.txtar", "<p>ti‸dy")}, []string{""})
		e.wantOffers("a.txtar", "unset beresp.http.Server;", "set ‸", "beresp.ttl !resp.status")
		equal(t, e.folds("a.txtar"), []string{"4-9", "6-8", "10-13", "11-12", "14-15", "16-18", "19-20"})

		got, err := e.renamed(e.point("a.txtar", "call ti‸dy"), "clean")
		e.must(err)
		equal(t, got, []string{"a.txtar:7 call clean; # é😀", "a.txtar:11 sub clean {"})
		edits := ask[[]protocol.TextEdit](e, protocol.MethodTextDocumentFormatting, e.open("a.txtar"))
		if len(edits) > 0 {
			t.Errorf("a script was formatted as VCL: %v", edits)
		}
		e.change("a.txtar", strings.Replace(e.texts["a.txtar"], "set beresp.ttl", "set resp.status", 1))
		e.wantErrors("a.txtar:15 1h [type]", "a.txtar:15 resp.status [scope]")
	}
}

func TestCommandsOfAScript(t *testing.T) {
	e := edit(t, "")
	e.save("a.txtar", testScript)
	contains(t, e.hover("a.txtar", "ori‸gin"), "origin PATH [-backend NAME]")
	contains(t, e.hover("a.txtar", "vcl_fetch:ber‸esp"), "beresp.ttl RTIME")
	equal(t, e.definition("a.txtar", "-file pa‸ge"), []string{"a.txtar:19 -- page.html --"})
	e.wantOffers("a.txtar", "get /", "! ‸", "expect origin !set")
	e.wantOffers("a.txtar", "get /", "get / -‸", "-node -H !-status")
	e.wantOffers("a.txtar", "get /", "expect ‸", "flow resp.http. vcl_fetch:")
	e.wantOffers("a.txtar", "get /", "expect vcl_fetch:‸", "vcl_fetch:beresp.ttl !vcl_fetch:resp.status")
	e.wantOffers("a.txtar", "get /", "# ‸", "!expect")

	e.change("a.txtar", "get /\nexpct flow set\n")
	e.wantErrors("a.txtar:2 expct [script]")
	e.change("a.txtar", "go build ./...\n-- a.go --\npackage a\n") // another tool's
	e.wantErrors()
}

func TestTemplateThatLacksValues(t *testing.T) {
	const name = "main.vcl.j2"
	e := edit(t, "-- "+name+` --
{% if legacy %}
sub old { call tidy; }
{% endif %}
sub tidy {}
sub vcl_recv {
  set req.backend = {{ backend }};
{% if staging %}
  call tidy;
{% else %}
  call  tidy;
{% endif %}
  log "1";
}
`)
	e.open(name)
	e.wantErrors()
	equal(t, e.definition(name, "\n  call ti‸dy"), []string{name + ":4 tidy"})
	equal(t, e.definition(name, "call  ti‸dy"), []string{name + ":4 tidy"})
	e.wantOffers(name, `log "1";`, "‸", "set call !req.url")
	equal(t, e.folds(name), []string{"5-12"})
	got, err := e.renamed(e.point(name, "call  ti‸dy"), "clean")
	e.must(err)
	equal(t, got, []string{
		name + ":2 sub old { call clean; }", name + ":4 sub clean {}", name + ":8 call clean;",
		name + ":10 call  clean;",
	})
}

const terraformed = `
-- variables.tf --
variable "debug" { default = false }
-- main.tf --
resource "fastly_service_vcl" "www" {
  name = "www"
  domain { name = "www.example.com" }
  backend {
    name    = "app"
    address = "app.example.com"
  }
  dictionary { name = "flags" }
  condition {
    name      = "beta"
    type      = "REQUEST"
    statement = "req.http.X-Tenant"
  }
  request_setting {
    name              = "beta"
    request_condition = "beta"
    force_miss        = true
  }
  comment = <<EOT
sub tidy is no VCL here {
EOT
  vcl {
    name    = "main"
    main    = true
    content = file("${path.module}/main.vcl")
  }
  snippet {
    name    = "helpers"
    type    = "init"
    content = <<-VCL
      sub tidy {
        unset req.http.X-Tenant;
      }
    VCL
  }
  snippet {
    name    = "ttl"
    type    = "fetch"
    content = <<-VCL
      %{ if var.debug }
      call tidy;
      %{ endif }
      set beresp.ttl = 1h;
      log table.lookup(flags, "a");
    VCL
  }
  snippet {
    name    = "quoted"
    type    = "deliver"
    content = "set resp.http.A = \"1\"; call tidy;"
  }
}
-- main.vcl --
sub vcl_recv {
#FASTLY recv
  call tidy;
  set req.backend = F_app;
}
`

func TestVCLInsideTerraform(t *testing.T) {
	e := edit(t, terraformed)
	e.open("main.tf")
	e.open("variables.tf")
	e.wantErrors()
	equal(t, e.definition("main.vcl", "call ti‸dy"), []string{"main.tf:31 tidy"})
	equal(t, e.definition("main.tf", "call ti‸dy"), []string{"main.tf:31 tidy"})
	equal(t, e.definition("main.tf", "(fla‸gs"), []string{`main.tf:8 "flags"`})
	contains(t, e.hover("main.tf", "beresp.t‸tl"), "This line runs in `vcl_fetch`, on the fetch node")
	equal(t, []string{e.hover("main.tf", "sub ti‸dy is"), e.hover("main.tf", "back‸end {")}, []string{"", ""})
	e.wantOffers("main.tf", "set beresp.ttl = 1h;", "set ‸", "beresp.ttl !resp.status")
	e.wantOffers("main.tf", `"a");`, "\"a\");\n‸", "esi !sub")
	equal(t, e.folds("main.tf"), []string{"31-32"})
	if edits := ask[[]protocol.TextEdit](e, protocol.MethodTextDocumentFormatting, e.open("main.tf")); len(edits) > 0 {
		t.Errorf("Terraform was formatted as VCL: %v", edits)
	}

	got, err := e.renamed(e.point("main.vcl", "call ti‸dy"), "clean")
	e.must(err)
	equal(t, got, []string{
		"main.tf:31 sub clean {", "main.tf:41 call clean;",
		`main.tf:50 content = "set resp.http.A = \"1\"; call clean;"`, "main.vcl:3 call clean;",
	})
	for at, file := range map[string]string{
		"(fla‸gs": "main.tf", "unset req.http.X-Te‸nant": "main.tf", "F_a‸pp": "main.vcl",
	} {
		if got, err := e.renamed(e.point(file, at), "other"); err == nil || !strings.Contains(err.Error(), "settings") {
			t.Errorf("%s belongs to Terraform's settings, but got %q, %v", at, got, err)
		}
	}

	e.change("main.tf", strings.Replace(e.texts["main.tf"], "set beresp.ttl = 1h", "unset resp.http.B", 1))
	e.wantErrors("main.tf:43 resp.http.B [scope]")
}

func TestTemplateThatTerraformRenders(t *testing.T) {
	e := edit(t, `
-- infra/main.tf --
resource "fastly_service_vcl" "www" {
  name = "www"
  snippet {
    name    = "ttl"
    type    = "fetch"
    content = templatefile("${path.module}/../code/a.vcl.tftpl", { ttl = "1h" })
  }
}
-- code/a.vcl.tftpl --
set beresp.ttl = ${ttl};
unset resp.http.A;
`)
	e.open("code/a.vcl.tftpl")
	e.wantErrors("code/a.vcl.tftpl:2 resp.http.A [scope]")
	contains(t, e.hover("code/a.vcl.tftpl", "beresp.t‸tl"), "This line runs in `vcl_fetch`")
	e.change("code/a.vcl.tftpl", "set beresp.ttl = ${ttl};\n")
	e.settle()
	if left := e.findings["code/a.vcl.tftpl"]; len(left) > 0 {
		t.Errorf("Terraform's values were not used: %+v", left)
	}
}

func TestTemplateThatAnotherTakesIn(t *testing.T) {
	e := edit(t, `
-- www/main.tf --
resource "fastly_service_vcl" "www" {
  name = "www"
  vcl {
    name    = "main"
    main    = true
    content = templatefile("main.vcl.tftpl", {})
  }
}
-- www/main.vcl.tftpl --
sub vcl_recv {
  ${indent(2, file("../common/part.vcl"))}
}
sub vcl_error { if (obj.status == 605) { log req.http.X-Why; } }
-- common/part.vcl --
set req.http.X-Why = "part";
error 605;
`)
	equal(t, e.definition("common/part.vcl", "6‸05"), []string{"www/main.vcl.tftpl:4 obj.status == 605"})
	contains(t, e.hover("common/part.vcl", "X-W‸hy"), "This line runs in `vcl_recv`")
	got, err := e.renamed(e.point("common/part.vcl", "X-W‸hy"), "Cause")
	e.must(err)
	equal(t, got, []string{
		`common/part.vcl:1 set req.http.Cause = "part";`,
		"www/main.vcl.tftpl:4 sub vcl_error { if (obj.status == 605) { log req.http.Cause; } }",
	})
}

func TestQuickFixesInsideOtherFiles(t *testing.T) {
	e := edit(t, terraformed)
	saved := e.texts["main.tf"]
	for _, c := range []struct{ old, marked, title, want string }{
		{"set beresp.ttl = 1h;", "‸error 850;", "Ignore reserved-error-code here", "error 850; # vcl:ignore"},
		{"set beresp.ttl", "set beresp.t‸lt", "Change to beresp.ttl", saved},
		{`; call tidy;"`, `; ‸restart; restart;"`, "Ignore unreachable here", ""},
	} {
		got := e.act(e.open("main.tf", strings.Replace(saved, c.old, c.marked, 1)), c.title)
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: want %q in\n%s", c.title, c.want, got)
		}
	}
	const script = "get /\n-- main.vcl --\nsub vcl_recv { log req.url; }\n"
	at := e.open("a.txtar", strings.Replace(script, "req.url", "req.u‸lr", 1))
	equal(t, []string{e.act(at, "Change to req.url")}, []string{script})
}

// Whatever a file holds, each request at each place must get an answer or a refusal.
func FuzzHostFiles(f *testing.F) {
	f.Add(testScript, uint16(40))
	f.Add("expect vcl_fetch:\n-- a.vcl --\n-- a.vcl --\n-- ../b.vcl --\n-- --\n-- c.vcl.j2 --\n{% if %}", uint16(17))
	f.Add(terraformed[strings.Index(terraformed, "resource"):], uint16(600))
	f.Add("\ufeffa = <<-\r\nb = <<E\r\nunset req.http.*;\nE", uint16(30))
	f.Fuzz(func(t *testing.T, text string, offset uint16) {
		e := edit(t, "")
		cut := min(int(offset), len(text))
		text = strings.ToValidUTF8(text[:cut], "") + caret + strings.ToValidUTF8(text[cut:], "")
		for _, name := range []string{"a.txtar", "a.tf", "a.vcl.tftpl"} {
			at := protocol.RenameParams{TextDocumentPositionParams: e.open(name, text), NewName: "other"}
			const methods = "hover completion definition references rename foldingRange documentSymbol"
			for method := range strings.FieldsSeq(methods) {
				_, err := e.request("textDocument/"+method, at)
				if err != nil && strings.Contains(err.Error(), "has a bug") {
					t.Fatalf("%s in %s: %v", method, name, err)
				}
			}
		}
	})
}

func TestTerraformWithoutFastlyIsLeftAlone(t *testing.T) {
	e := edit(t, "-- main.tf --\nresource \"null_resource\" \"a\" {}\n-- other/broken.tf --\nresource {{{\n")
	e.open("main.tf")
	e.open("other/broken.tf")
	e.settle()
	for name, findings := range e.findings {
		if len(findings) > 0 {
			t.Errorf("%s: %+v", name, findings)
		}
	}
}
