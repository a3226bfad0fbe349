package tffunc

import (
	"io/fs"
	"path"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/vcl/vcl/parse/source"
)

func evaluate(expression string) (json string, problems hcl.Diagnostics) {
	folder := fstest.MapFS{
		"vcl/a.vcl": {Data: []byte("a")}, "vcl/b.txt": {Data: []byte("b")}, "vcl/deep/c.vcl": {Data: []byte("c")},
	}
	library := New(Files{
		Read: func(name string) (*source.File, error) {
			text, err := fs.ReadFile(folder, name)
			return source.New(name, string(text)), err
		},
		List: func(dir string) ([]fs.DirEntry, error) { return fs.ReadDir(folder, path.Clean(dir)) },
	})
	expr, problems := hclsyntax.ParseExpression([]byte("jsonencode("+expression+")"), "", hcl.InitialPos)
	if problems.HasErrors() {
		return "", problems
	}
	value, problems := expr.Value(&hcl.EvalContext{Functions: library})
	if problems.HasErrors() {
		return "", problems
	}
	return value.AsString(), nil
}

// The results are those of "terraform console", version 1.11.4.
func TestResultsAreTerraforms(t *testing.T) {
	for _, tc := range []struct{ expression, want string }{
		{`sum([1, 2.5, "3"])`, `6.5`},
		{`one(["x"])`, `"x"`},
		{`one([])`, `null`},
		{`lookup({a = "b"}, "a")`, `"b"`},
		{`lookup({a = "b"}, "c", null)`, `null`},
		{`lookup({a = "b"}, "c", [])`, `[]`},
		{`coalesce("", null, "z")`, `"z"`},
		{`alltrue([true, null])`, `false`},
		{`anytrue([false, "true"])`, `true`},
		{`index(["a", "b"], "b")`, `1`},
		{`length("é世")`, `2`},
		{`transpose({a = ["1", "2"], b = ["2"]})`, `{"1":["a"],"2":["a","b"]}`},
		{`matchkeys(["i", "j", "k"], ["x", "y", "x"], ["x"])`, `["i","k"]`},
		{`setproduct(["a", "b"], [1])`, `[["a",1],["b",1]]`},
		{`replace("a.b.c", ".", "-")`, `"a-b-c"`},
		{`replace("ab12", "/([a-z]+)([0-9]+)/", "$2$1")`, `"12ab"`},
		{`indent(2, "a\nb")`, `"a\n  b"`},
		{`format("%05d|%-4s|%%123456", 7, "x")`, `"00007|x   |%123456"`},
		{`formatlist("%s/32", ["a", "b"])`, `["a/32","b/32"]`},
		{`basename("a/b.vcl")`, `"b.vcl"`},
		{`dirname("a/b/c.vcl")`, `"a/b"`},
		{`yamldecode("a: [1, yes, '2']\nb: ~")`, `{"a":[1,true,"2"],"b":null}`},
		{`yamlencode({a = [1]})`, `"\"a\":\n- 1\n"`},
		{`timecmp("2020-01-01T01:00:00+01:00", "2020-01-01T00:00:01Z")`, `-1`},
		{`base64gzip("hello")`, `"H4sIAAAAAAAA/8pIzcnJBwAAAP//AQAA//+GphA2BQAAAA=="`},
		{`base64decode("aGk=")`, `"hi"`},
		{`urlencode("a b/c")`, `"a+b%2Fc"`},
		{`uuidv5("dns", "example.com")`, `"cfbff0d1-9375-5685-968c-48ce8b15ae17"`},
		{`md5("a")`, `"0cc175b9c0f1b6a831c399e269772661"`},
		{`sha1("a")`, `"86f7e437faa5a7fce15d1ddcb9eaeaea377667b8"`},
		{`base64sha256("a")`, `"ypeBEsobvcr6wjGzmiPcTaeG7/gUfE5yuYB3ha/uSLs="`},
		{`substr(sha512("a"), 0, 16)`, `"1f40fc92da241694"`},
		{`cidrhost("192.0.2.9/24", 2)`, `"192.0.2.2"`},
		{`cidrhost("192.0.2.0/24", -2)`, `"192.0.2.254"`},
		{`cidrhost("2001:db8::/32", 65537)`, `"2001:db8::1:1"`},
		{`cidrnetmask("10.0.0.0/12")`, `"255.240.0.0"`},
		{`cidrsubnet("10.1.0.0/16", 4, 15)`, `"10.1.240.0/20"`},
		{`cidrsubnet("2001:db8::/32", 16, 162)`, `"2001:db8:a2::/48"`},
		{`cidrsubnets("10.1.0.0/16", 4, 4, 8, 4)`, `["10.1.0.0/20","10.1.16.0/20","10.1.32.0/24","10.1.48.0/20"]`},
		{`file("vcl/a.vcl")`, `"a"`},
		{`filemd5("vcl/a.vcl")`, `"0cc175b9c0f1b6a831c399e269772661"`},
		{`[fileexists("vcl/a.vcl"), fileexists("vcl/none.vcl")]`, `[true,false]`},
		{`fileset("vcl", "*.vcl")`, `["a.vcl"]`},
		{`fileset(".", "**/*.{vcl,txt}")`, `["vcl/a.vcl","vcl/b.txt","vcl/deep/c.vcl"]`},
		{`fileset("vcl", "**")`, `["a.vcl","b.txt","deep/c.vcl"]`},
		{`fileset("vcl/deep", "../*.txt")`, `["../b.txt"]`},
		{`fileset("none", "*")`, `[]`},
	} {
		if got, problems := evaluate(tc.expression); got != tc.want {
			t.Errorf("%s is %s, want %s (%v)", tc.expression, got, tc.want, problems)
		}
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	for expression, want := range map[string]string{
		`lookup({}, "a")`:                      `no key "a"`,
		`one([1, 2])`:                          "one item or none",
		`sum([])`:                              "one or more numbers",
		`map("a")`:                             "in turns",
		`cidrhost("192.0.2.0/24", 256)`:        "no room",
		`cidrhost("nowhere", 1)`:               "not a network",
		`cidrsubnet("192.0.2.0/24", 9, 0)`:     "cannot be lengthened",
		`cidrsubnets("192.0.2.0/24", 1, 1, 1)`: "no room",
		`cidrnetmask("::/0")`:                  "only an IPv4",
		`format("%9999999999s", "a")`:          "more than 32 MiB",
		`setproduct(range(999), range(999))`:   "more than 100000 items",
		`replace(format("%9999s", ""), " ", format("%9999s", ""))`: "more than 32 MiB",
	} {
		if _, problems := evaluate(expression); !strings.Contains(problems.Error(), want) {
			t.Errorf("%s: got %q, want %q", expression, problems.Error(), want)
		}
	}
}
