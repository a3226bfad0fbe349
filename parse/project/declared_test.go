package project_test

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// terraformFiles takes the text before an archive's first file for main.tf.
func terraformFiles(archive string) fstest.MapFS {
	parsed := txtar.Parse([]byte(archive))
	files := fstest.MapFS{"main.tf": {Data: parsed.Comment}}
	for _, file := range parsed.Files {
		files[file.Name] = &fstest.MapFile{Data: file.Data}
	}
	return files
}

func withMain(code string) string {
	return `variable "v" {}
resource "fastly_service_vcl" "www" {
  backend {
    name    = "app"
    address = var.v
  }
  vcl {
    name    = "main"
    main    = true
    content = templatefile("${path.module}/main.tftpl", { v = var.v })
  }
}
-- main.tftpl --
` + code
}

func TestStandInsCompileWhereverTheyStand(t *testing.T) {
	const code = `${v}
backend F_${v} {
  .host = "${v}";
  .port = "${v}";
  .min_tls_version = "${v}";
  .ssl = ${v};
  .connect_timeout = ${v};
  .max_connections = ${v};
  .probe = { .dummy = ${v}; .interval = ${v}s; }
}
acl office { "${v}"/${v}; ${v};
  ${v}
}
table t { "${v}": ${v},
  ${v}
}
sub vcl_recv {
  #FASTLY recv
  declare local var.on BOOL;
  set var.on = ${v}; # ${v}
  ${v}
  ${v}
  if (${v}) { error ${v} "${v}"; }
  if (!${v} && req.restarts > ${v} || client.ip == "${v}" || req.url ~ "^/${v}") { ${v} }
  set req.http.X-${v} = ${v} "a" ${v};
  set req.backend = F_${v};
  return(${v});
}
sub vcl_fetch {
  #FASTLY fetch
  set beresp.ttl = ${v};
  set beresp.stale_if_error = ${v}h;
}
`
	s, err := project.Load(project.FS(terraformFiles(withMain(code))), "", project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, found := check.Service(s)
	if len(found) != 1 || found[0].Severity != diag.Warning ||
		!strings.HasPrefix(found[0].Message, "var.v has no value") {
		t.Errorf("got %q in:\n%s", []diag.Diagnostic(found), s.Main.Text)
	}
	if !strings.Contains(s.Main.Text, `"unknown-v.invalid"`) ||
		!strings.Contains(s.Declarations.Text, `"unknown.invalid"`) {
		t.Errorf("a stand-in could be dialled:\n%s%s", s.Main.Text, s.Declarations.Text)
	}
}

func TestDeclaredServices(t *testing.T) {
	const service = "resource \"fastly_service_vcl\" \"www\" {\n"
	for _, tc := range []struct{ name, files, want string }{
		{"a file that a service reads is not checked alone",
			withMain("sub vcl_recv {\n#FASTLY recv\n}\n-- spare.vcl --\nesi;\n"),
			"spare.vcl .:fastly_service_vcl.www main.tf:1:1"},
		{
			"a syntax error is placed, and hides no name", service + "  name = = 1\n}\n",
			".:fastly_service_vcl.www main.tf:2:10",
		},
		{
			"another part's syntax error is only a note", service + "}\n-- other.tf --\nresource {{\n",
			".:fastly_service_vcl.www other.tf:1:11",
		},
		{"a log format's expression is placed", service +
			"logging_s3 {\n name = \"a\"\n format = \"%h %%{req.nope}V\"\n}\n}\n",
			".:fastly_service_vcl.www main.tf:4:18"},
		{"a header's source is placed", service + "header {\n name = \"a\"\n type = \"REQUEST\"\n action = \"Set\"\n" +
			" destination = \"http.A\"\n source = \"req.nope\"\n}\n}\n", ".:fastly_service_vcl.www main.tf:7:12"},
		{"a secret that changes no answer is not named", "variable \"key\" {}\n" +
			service + "logging_s3 {\n name = \"a\"\n s3_secret_key = var.key\n}\n}\n",
			".:fastly_service_vcl.www"},
		{"the only main.vcl stands in for unknown custom VCL", "variable \"vcls\" {}\n" + service +
			"dynamic \"vcl\" {\n for_each = var.vcls\n content {}\n}\n}\n-- vcl/main.vcl --\nsub vcl_recv { esi; }\n",
			".:fastly_service_vcl.www main.tf:1:1 main.tf:2:1 vcl/main.vcl:1:16"},
		{"the new provider's separate resources", `resource "fastly_service_cdn" "www" {}
resource "fastly_service_cdn_acl" "a" {
  service_id = fastly_service_cdn.www.id
  version    = 1
  name       = "Office Nets"
}
resource "fastly_service_cdn_acl_entries" "a" {
  acl_id = fastly_service_cdn_acl.a.acl_id
  entry { ip = "nowhere" }
}
resource "fastly_service_vcl_snippet" "s" {
  name    = "s"
  type    = "recv"
  content = "if (client.ip ~ Office_Nets) { call nope; }"
}
`, ".:fastly_service_cdn.www main.tf:5:16 main.tf:14:50"},
	} {
		services, err := project.Discover(project.FS(terraformFiles(tc.files)), nil, project.Options{})
		var got []string
		for _, s := range services {
			if s.Resource() == "" {
				got = append(got, s.Snippets[0].File.Name)
				continue
			}
			got = append(got, s.Resource())
			_, found := check.Service(s)
			for _, d := range found {
				got = append(got, d.Span.String())
			}
		}
		if strings.Join(got, " ") != tc.want || err != nil {
			t.Errorf("%s:\n got %s (%v)\nwant %s", tc.name, strings.Join(got, " "), err, tc.want)
		}
	}
}

func TestOnlyRegularFilesAreRead(t *testing.T) {
	files := terraformFiles(withMain(""))
	files["main.tftpl"].Mode = fs.ModeNamedPipe
	s, err := project.Load(project.FS(files), "", project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := s.Diagnostics.Sorted(); !strings.HasSuffix(got[1].Error(),
		"error[terraform]: cannot read main.tftpl: it is not a regular file") {
		t.Errorf("got %q", []diag.Diagnostic(got))
	}
}

func FuzzTerraformFiles(f *testing.F) {
	f.Add(withMain("sub vcl_recv { if (${v}) { set req.http.A = \"%{ for x in v }${x}%{ endfor }\"; } }"))
	f.Add(`locals { a = [for k, v in { x = 1 } : "${k}\n${v}"] }
module "m" {
  source = "./m"
  count  = 2
  code   = indent(2, join(";", local.a[*]))
}
-- m/main.tf --
variable "code" { type = string }
resource "fastly_service_v1" "a" {
  dictionary { name = try(aws.a.b[0], "d") }
  dynamic "snippet" {
    for_each = toset(["recv"])
    content {
      type    = snippet.key
      content = <<-T
        ${var.code}
      T
    }
  }
}
resource "fastly_service_dictionary_items_v1" "i" { items = merge(yamldecode("a: 1"), data.x.y.z) }
`)
	f.Add("-- a.tf.json --\n" +
		`{"resource": {"fastly_service_vcl": {"a": {"vcl": [{"main": true, "content": "sub a {\n${1}}"}]}}}}`)
	f.Add("-- --")
	for _, broken := range []string{"aws.a.b[]", "aws[].a", "[1][]", "{ a = 1 }[]", "aws.a[*].b[]", "aws.a.1.2"} {
		f.Add("resource \"fastly_service_vcl\" \"a\" {\n  dictionary { name = " + broken + " }\n}\n")
	}
	f.Fuzz(func(t *testing.T, archive string) {
		archive = strings.ReplaceAll(archive, "-- --", "--  --") // on which txtar panics
		files := project.FS(terraformFiles(archive))
		services, _ := project.Discover(files, nil, project.Options{})
		for _, s := range services {
			_, found := check.Service(s)
			for _, d := range found {
				if at := d.Span.Original(); at.File != nil && (at.Start > at.End || int(at.End) > len(at.File.Text)) {
					t.Errorf("%s lies outside its file", d)
				}
			}
		}
	})
}

func TestAModuleRunsWithItsExamplesArguments(t *testing.T) {
	files := terraformFiles(withMain("# ${v}\n") + `-- examples/a/main.tf --
module "cdn" {
  source = "../.."
  v      = "given"
}
-- other/main.tf --
resource "fastly_service_vcl" "other" {}
`)
	s, err := project.Load(project.FS(files), "", project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if s.Resource() != "examples/a:module.cdn.fastly_service_vcl.www" || s.Main.Text != "# given\n" {
		t.Errorf("got %s, with %q", s.Resource(), s.Main.Text)
	}
}
