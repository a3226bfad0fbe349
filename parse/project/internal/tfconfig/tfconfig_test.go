package tfconfig

import (
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/parse/source"
)

type folder fstest.MapFS

func folderOf(archive string) folder {
	parsed := txtar.Parse([]byte(archive))
	f := folder{"main.tf": {Data: parsed.Comment}}
	for _, file := range parsed.Files {
		f[file.Name] = &fstest.MapFile{Data: file.Data}
	}
	return f
}

func (f folder) RealPath(name string) string { return path.Clean(filepath.ToSlash(name)) }

func (f folder) List(dir string) ([]fs.DirEntry, error) {
	return fstest.MapFS(f).ReadDir(f.RealPath(dir))
}

func (f folder) Read(name string) (*source.File, error) {
	text, err := fstest.MapFS(f).ReadFile(f.RealPath(name))
	return source.New(f.RealPath(name), string(text)), err
}

func evaluate(t *testing.T, archive string) Result {
	t.Helper()
	result, err := NewReader(folderOf(archive)).Module(".").Evaluate(nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func attribute(t *testing.T, expression, rest string) *Attribute {
	t.Helper()
	result := evaluate(t, "resource \"fastly_service_vcl\" \"a\" {\n  x = "+expression+"\n}\n"+rest)
	if len(result.Resources) != 1 || result.Resources[0].Attributes["x"] == nil {
		t.Fatalf("%s has no value: %v", expression, result.Diagnostics)
	}
	return result.Resources[0].Attributes["x"]
}

func messages(guesses []*Guess) string {
	var all []string
	for _, g := range guesses {
		all = append(all, g.Severity.String()+": "+g.Message)
	}
	return strings.Join(slices.Compact(all), "; ")
}

const declarations = `
variable "open" {}
variable "on" { type = bool }
variable "hosts" { type = object({ www = string, port = number }) }
variable "blank" { default = {} }
variable "typed" {
  type    = list(object({ a = string, b = optional(number, 5) }))
  default = [{ a = 1 }]
}
variable "old" {
  type    = "list"
  default = ["a"]
}
variable "stage" {
  validation { condition = contains(["dev", "prod"], var.stage) }
}
locals {
  loop  = local.loop
  sites = { prod = "p", dev = "d" }
}
resource "aws_s3_bucket" "b" {
  count  = 2
  bucket = "b${count.index}"
}
data "template_file" "t" {
  template = file("old.tpl")
  vars { n = 1 }
}
module "m" {
  source = "./m"
  in     = 2
  gone   = null
}
-- old.tpl --
%{req.url}V ${n}
-- t.tftpl --
%{ for k, v in m ~}
${k}=${v}
%{ endfor ~}
-- needs.tftpl --
${port} ${host}
-- m/m.tf --
variable "in" {}
variable "gone" {
  default  = "kept"
  nullable = false
}
output "out" { value = [var.in * 2, var.gone, path.module] }
`

func TestKnownValues(t *testing.T) {
	for expression, want := range map[string]string{
		`"a${1 + 2}$${b}%%{c}\n"`:                            `"a3${b}%{c}\n"`,
		"<<-T\n    a\n      ${\"b\"}\n    T":                 `"a\n  b\n"`,
		`"%{ if false }a%{ else }b%{ endif }"`:               `"b"`,
		`{ for k, v in local.sites : v => k if k != "dev" }`: `{"p":"prod"}`,
		`{ for s in ["a", "b", "a"] : s => 1... }`:           `{"a":[1,1],"b":[1]}`,
		`max([1, 3]...) > 2 && !(false || -1 >= 0)`:          `true`,
		`try(local.sites.none, local.sites["dev"], "never")`: `"d"`,
		`[can(local.sites.none), can(local.sites.dev)]`:      `[false,true]`,
		`var.typed`:                                    `[{"a":"1","b":5}]`,
		`var.old.0`:                                    `"a"`,
		`aws_s3_bucket.b[*].bucket`:                    `["b0","b1"]`,
		`aws_s3_bucket.b.*.bucket[1]`:                  `"b1"`,
		`module.m.out`:                                 `[4,"kept","m"]`,
		`data.template_file.t.rendered`:                `"%{req.url}V 1\n"`,
		`templatefile("t.tftpl", { m = local.sites })`: `"dev=d\nprod=p\n"`,
		`templatestring("$${a}!", { a = 1 })`:          `"1!"`,
		`merge({ a = var.open }, { b = 1 }).b`:         `1`,
		`length([var.open, var.open])`:                 `2`,
		`var.blank`:                                    `{}`,
	} {
		if a := attribute(t, expression, declarations); string(a.JSON) != want || len(a.Guesses) > 0 {
			t.Errorf("%s is %s, want %s (%s)", expression, a.JSON, want, messages(a.Guesses))
		}
	}
}

func TestStandIns(t *testing.T) {
	const open = "note: var.open has no value, so a stand-in takes its place"
	for _, tc := range []struct{ expression, want, why string }{
		{`"a ${var.open}"`, `"a unknown-open"`, open},
		{`format("%s!", var.open)`, `"unknown-open!"`, open},
		{`jsonencode([var.open.a])`, `"[\"unknown-open-a\"]"`, open},
		{`merge({ port = 443 }, var.open).port`, `443`, open},
		{`concat(var.open, [1])`, `[1]`, open},
		{`[for v in var.open : v]`, `[]`, open},
		{`var.open == "prod" ? 1 : 2`, `2`, open},
		{`var.open != "" ? var.open : "own"`, `"own"`, open},
		{`try(var.open.list, [])`, `[]`, open},
		{`lookup(var.open, "port", 80)`, `80`, open},
		{`local.sites[var.open]`, `"d"`, open},
		{`split("/", "a${var.open}")[1]`, `"unknown-1"`, open},
		{`"${var.on} ${var.hosts.port}"`, `"false 1"`, "var.on has no value"},
		{`try(var.hosts.www, "")`, `"unknown-hosts-www"`, "var.hosts has no value"},
		{`var.stage`, `"dev"`, `var.stage has no value, so "dev" takes its place`},
		{`terraform.workspace`, `"default"`, "terraform.workspace is not known"},
		{
			`aws_s3_bucket.b[0].arn`, `"unknown-aws-s3-bucket-b-arn"`,
			"note: aws_s3_bucket.b.arn is not known until apply",
		},
		{`timestamp()`, `"unknown-timestamp"`, "note: timestamp() is not known"},
		{
			`templatefile("needs.tftpl", merge({ port = 1 }, var.blank))`, `"1 unknown-host\n"`,
			"note: var.blank needs more",
		},

		{
			`templatefile("needs.tftpl", { port = var.blank == {} })`, `"true unknown-host\n"`,
			"warning: the template is given no value for host",
		},
		{`"${var.open}${file("none")}"`, `"unknown-openunknown-file"`, "warning: open none"},
		{`local.sites.none`, `"unknown-none"`, `warning: this object has no "none"`},
		{`local.nope`, `"unknown-local-nope"`, "warning: nothing in this folder declares local.nope"},
		{`local.loop`, `"unknown-value"`, "warning: local.loop depends on itself"},
		{`uper("a")`, `"unknown-value"`, "warning: there is no function uper: did you mean upper?"},
	} {
		a := attribute(t, tc.expression, declarations)
		if why := messages(a.Guesses); string(a.JSON) != tc.want || !strings.Contains(why, tc.why) {
			t.Errorf("%s is %s (%s), want %s (%s)", tc.expression, a.JSON, why, tc.want, tc.why)
		}
	}
}

func TestTextLeadsBackToWhereItIsWritten(t *testing.T) {
	const rest = `locals {
  name = "HERE"
  code = { a = <<-T
    one;
      two HERE;
    T
  }
}
-- a.vcl --
one;
two HERE;
-- a.tftpl --
%{ for i in [1, 2] ~}
 $${i} ${i}
%{ endfor ~}
HERE
-- with.tf.json --
{"locals": {"json": "\"a\"\n${1} HERE"}}
`
	for expression, want := range map[string]string{
		`"\"\u00e9\" $${a} HERE"`:                         "main.tf:2:25",
		`"a ${local.name};"`:                              "main.tf:2:10",
		`local.code["a"]`:                                 "main.tf:8:11",
		`chomp(local.code.a)`:                             "main.tf:8:11",
		`join("\n", ["zero;", trimspace(file("a.vcl"))])`: "a.vcl:2:5",
		`"{\n${indent(4, file("a.vcl"))}}"`:               "a.vcl:2:5",
		`replace(file("a.vcl"), "one", "1")`:              "a.vcl:2:5",
		`replace(file("a.vcl"), "two", "2")`:              "a.vcl:2:1",
		`templatefile("a.tftpl", {})`:                     "a.tftpl:4:1",
		`local.json`:                                      "with.tf.json:1:34",
		`base64decode("SEVSRQ==")`:                        "main.tf:2:7",
	} {
		text := attribute(t, expression, rest).Text
		at := source.Pos(strings.Index(text.Text, "HERE"))
		if got := text.Span(at, at+4).String(); got != want {
			t.Errorf("%s: HERE is at %s, want %s", expression, got, want)
		}
	}
}

func TestInstances(t *testing.T) {
	for _, tc := range []struct{ name, files, want string }{
		{"count, for_each and modules", `
resource "fastly_service_vcl" "a" {
  count = 2
  name  = count.index
}
resource "fastly_service_vcl" "none" { count = 0 }
module "m" {
  source   = "./m"
  for_each = toset(["x"])
  name     = each.value
}
-- m/main.tf --
variable "name" {}
resource "fastly_service_v1" "b" { name = var.name }
`, `fastly_service_vcl.a[0]=0 fastly_service_vcl.a[1]=1 module.m["x"].fastly_service_v1.b="x"`},
		{"a service does not vanish for want of a value", `
variable "sites" {}
variable "on" {}
resource "fastly_service_vcl" "a" {
  for_each = var.sites
  name     = each.value.name
}
resource "fastly_service_vcl" "b" {
  count = var.on ? 1 : 0
  name  = "b"
}
`, `fastly_service_vcl.a["unknown-key"]="unknown-each-value-name" fastly_service_vcl.b[0]="b"`},
		{"overrides and files of values", `
variable "a" { default = "default" }
variable "b" {}
variable "c" {}
locals { d = "base" }
resource "fastly_service_vcl" "a" {
  name = "base"
  backend { name = "base" }
  backend { name = "base too" }
}
-- a_override.tf --
variable "a" { default = "a" }
locals { d = "d" }
resource "fastly_service_vcl" "a" {
  name = "${var.a}${var.b}${var.c}${local.d}"
  dynamic "backend" {
    for_each = ["x"]
    iterator = it
    content { name = it.value }
  }
}
-- terraform.tfvars --
b = "b"
c = "early"
-- z.auto.tfvars.json --
{"c": "c"}
-- unasked.tfvars --
c = "unasked"
`, `fastly_service_vcl.a="abcd"+"x"`},
		{"JSON", `
-- a.tf.json --
{"variable": {"v": {"type": "list(string)", "default": [1]}},
 "resource": {"fastly_service_vcl": {"a": {"//": "a comment", "name": "${var.v[0]}", "backend": [{"name": "x"}],
   "dynamic": {"backend": {"for_each": "${var.v}", "content": {"name": "y${backend.value}"}}}}}}}
`, `fastly_service_vcl.a="1"+"x"+"y1"`},
		{
			"%{ needed no escape before 0.12", `resource "fastly_service_v1" "a" { name = "%{req.url}V" }`,
			`fastly_service_v1.a="%{req.url}V"`,
		},
		{"other syntax from before 0.12", `
variable "m" {
  default {
    "a.b" = "x"
  }
}
module "m" { source = "modules/m" in = "${var.m["a.b"]}" }
-- modules/m/main.tf --
variable in {}
resource "fastly_service_v1" "a"
{
  name = "${var.in}",
  backend { name = "y", port = 80 }
  backend { port = 80 name = "z" }
}
`, `module.m.fastly_service_v1.a="x"+"y"+"z"`},
		{"a module that calls itself", `
resource "fastly_service_vcl" "a" { name = "a" }
module "again" { source = "./" }
module "far" { source = "example/cdn/fastly" }
`, `fastly_service_vcl.a="a" main.tf:3:1: error[terraform]: this module calls itself ` +
			`main.tf:4:1: note[terraform]: module "far" is left out, as "example/cdn/fastly" is no folder of .tf files here`},
	} {
		var got []string
		result := evaluate(t, tc.files)
		for _, res := range result.Resources {
			text := fmt.Sprintf("%s=%s", res.Address, res.Attributes["name"].JSON)
			for _, backend := range res.Blocks["backend"] {
				text += fmt.Sprintf("+%s", backend.Attributes["name"].JSON)
			}
			got = append(got, text)
		}
		for _, d := range result.Diagnostics {
			got = append(got, d.Error())
		}
		if strings.Join(got, " ") != tc.want {
			t.Errorf("%s:\n got %s\nwant %s", tc.name, strings.Join(got, " "), tc.want)
		}
	}
}

func TestRunawaysEnd(t *testing.T) {
	doubling := func(first, next string) string {
		text := "locals {\n a0 = " + first + "\n"
		for i := range 60 {
			text += fmt.Sprintf(" a%d = %s\n", i+1, strings.ReplaceAll(next, "LAST", fmt.Sprint("local.a", i)))
		}
		return text + "}\nresource \"fastly_service_vcl\" \"a\" { x = local.a60 }\n"
	}
	for name, files := range map[string]string{
		"text":   doubling(`"ab"`, `"${LAST}${LAST}"`),
		"tuples": doubling(`1`, `[LAST, LAST]`),
		"templates": "resource \"fastly_service_vcl\" \"a\" { x = templatefile(\"t\", {}) }\n-- t --\n" +
			"${templatefile(\"t\", {})}",
		"brackets":  `resource "fastly_service_vcl" "a" { x = ` + strings.Repeat("[", 20_000),
		"operators": `resource "fastly_service_vcl" "a" { x = ` + strings.Repeat("!", 20_000) + "true }",
	} {
		if found := evaluate(t, files).Diagnostics; len(found) == 0 || !strings.Contains(found[0].Message, "deep") {
			t.Errorf("%s: got %v", name, found)
		}
	}
}
