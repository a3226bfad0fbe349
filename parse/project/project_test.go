package project_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func ExampleLoad() {
	files := project.FS(fstest.MapFS{
		"vcl.toml": {Data: []byte("main = 'main.vcl'\n[template]\nhost = 'app.example'")},
		"main.vcl": {Data: []byte(`backend app { .host = "${host}"; }`)},
	})
	service, err := project.Load(files, ".", project.Options{})
	fmt.Println(service.Main.Text, err)
	// Output: backend app { .host = "app.example"; } <nil>
}

func folder(archive string) *project.Files {
	files := fstest.MapFS{}
	for _, f := range txtar.Parse([]byte(archive)).Files {
		files[f.Name] = &fstest.MapFile{Data: f.Data}
	}
	return project.FS(files)
}

// describe lists the files of each service in a folder, and what the checker says of it.
func describe(archive string, o project.Options) string {
	services, err := project.Discover(folder(archive), []string{"."}, o)
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, s := range services {
		program, found := check.Service(s)
		var names []string
		for _, tree := range program.Trees {
			name := tree.File.Name
			if i := slices.IndexFunc(s.Snippets, func(s project.Snippet) bool { return s.File == tree.File }); i >= 0 {
				name += "(" + s.Snippets[i].Scope.String() + ")"
			}
			names = append(names, name)
		}
		lines = append(lines, "["+strings.Join(slices.Sorted(slices.Values(names)), " ")+"]")
		for _, d := range found {
			lines = append(lines, d.Error())
		}
	}
	return strings.Join(lines, "\n")
}

type layout struct{ name, archive, want string }

// checkLayouts wants each line of a description to start as it is given.
func checkLayouts(t *testing.T, layouts []layout) {
	for _, l := range layouts {
		t.Run(l.name, func(t *testing.T) {
			got := describe(l.archive, project.Options{})
			if !slices.EqualFunc(strings.Split(got, "\n"), strings.Split(l.want, "\n"), strings.HasPrefix) {
				t.Errorf("got:\n%s\nwant:\n%s", got, l.want)
			}
		})
	}
}

func TestLayouts(t *testing.T) {
	const recv, set = "sub vcl_recv {}\n", "set req.http.A = \"1\";\n"
	checkLayouts(t, []layout{
		{
			"an included file comes once", "-- a.vcl --\nsub a {}\n-- main.vcl --\ninclude \"a\";\n" + recv,
			"[a.vcl main.vcl]",
		},
		{
			"an include kept elsewhere", "-- lib/a.vcl --\nsub a {}\n-- site/main.vcl --\ninclude \"a\";\n" + recv,
			"[lib/a.vcl site/main.vcl]",
		},
		{"an ambiguous include is not guessed", "-- x/a.vcl --\n-- y/a.vcl --\n-- main.vcl --\ninclude \"a\";\n",
			"[main.vcl]\nmain.vcl:1:9: note[external-name]\n[x/a.vcl]\n[y/a.vcl]"},
		{
			"a cycle", "-- a.vcl --\ninclude \"b\";\n-- b.vcl --\ninclude \"a\";\n",
			"[a.vcl b.vcl]\nb.vcl:1:9: error[include]",
		},
		{"two services", "-- a/main.vcl --\n" + recv + "-- b/main.vcl --\n" + recv, "[a/main.vcl]\n[b/main.vcl]"},
		{"families of snippets", "-- auth_error.vcl --\n" + set + "-- auth_recv.vcl --\n" +
			set + "-- recv/geo.vcl --\n" + set,
			"[auth_error.vcl(vcl_error) auth_recv.vcl(vcl_recv)]\n[recv/geo.vcl(vcl_recv)]"},
		{"the only state that fits",
			"-- a.vcl --\nset obj.status = 302;\nsynthetic \"a\";\n-- b.vcl --\nresp.tarpit(1, 10);\n",
			"[a.vcl(vcl_error)]\n[b.vcl(vcl_deliver)]"},
		{"a name that says what it does", "-- moved_deliver.vcl --\nset obj.status = 302;\nreturn(deliver);\n",
			"[moved_deliver.vcl(vcl_error)]\nmoved_deliver.vcl:1:1: note[scope]"},
		{"one misfit is a mistake", "-- ttl_deliver.vcl --\nset beresp.ttl = 1s;\n",
			"[ttl_deliver.vcl(vcl_deliver)]\nttl_deliver.vcl:1:5: error[scope]"},
		{"a comment beats a name", "-- recv.vcl --\n# @scope: deliver\n" + set, "[recv.vcl(vcl_deliver)]"},
		{"tests and hidden folders are left out", "-- .terraform/a.vcl --\n-- a.test.vcl --\n", "found no VCL"},
		{"a config makes outside names errors",
			"-- vcl.toml --\nmain = 'm.vcl'\n-- m.vcl --\nsub vcl_recv { set req.backend = F_x; }\n",
			"[m.vcl]\nm.vcl:1:34: error[undefined]"},
	})
}

func TestTemplates(t *testing.T) {
	const loop = "-- main.vcl.tftpl --\n%{ for n in names ~}\nsub ${n} { set req.nope = 1; }\n%{ endfor ~}\n"
	checkLayouts(t, []layout{
		{
			"faults point into the template", "-- vcl.toml --\n[template]\nnames = ['a_long_name']\n" + loop,
			"[main.vcl.tftpl]\nmain.vcl.tftpl:2:16: error",
		},
		{"a suffix counts in any case", "-- main.vcl.TFTPL --\nsub a { log {\"<p>${c}\"}; }\n",
			"[main.vcl.TFTPL]\nmain.vcl.TFTPL:1:18: note[template]: this template needs values for c"},
		{"missing values are named once", loop,
			"[main.vcl.tftpl]\nmain.vcl.tftpl:1:1: warning[template]: this template needs values for names\n" +
				"main.vcl.tftpl:2:16: error"},
		{
			"tags that do not pair up", "-- main.vcl.erb --\n<% if x %>\nsub a {}\n",
			"[]\nmain.vcl.erb:1:1: warning[template]",
		},
		{"values in long strings are named too", "-- main.vcl --\nsub a { log \"${a}\" {\"<p>${b}\"}; }\n",
			"[main.vcl]\nmain.vcl:1:14: note[template]: this template needs values for a, b"},
		{"a log format's if is no condition", "-- log.vcl --\nlog \"%{if(req.http.A, 1, 2)}V\";\n",
			"[log.vcl(vcl_log)]\nlog.vcl:1:6: error[syntax]"},
		{"text that the VCL replaces", "-- a_recv.vcl --\nset req.url = regsub(req.url, \"\\{\\{A\\}\\}\", \"a\");\n" +
			"-- b_recv.vcl --\nset req.url = \"/{{A}}\";\n", "[a_recv.vcl(vcl_recv)]\n[b_recv.vcl(vcl_recv)]"},
		{"a pattern may be a placeholder", "-- recv.vcl --\nset req.url = regsub(req.url, \"${old}\", \"a\");\n",
			"[recv.vcl(vcl_recv)]\nrecv.vcl:1:32: note[template]"},
		{"values from files",
			"-- vcl.toml --\ntemplate.a.file = 'a'\nreplace.'@B'.file = 'b'\n-- a --\nsub a {}\n-- b --\nsub b {}\n" +
				"-- main.vcl --\n${a} @B sub c { call a; call b; }\n", "[main.vcl]"},
		{
			"a table with the key file",
			"-- vcl.toml --\ntemplate.a.file = 'b'\n-- main.vcl --\nsub ${a.file} {} sub c { call b; }\n", "[main.vcl]",
		},
		{"a value's file is missing", "-- vcl.toml --\ntemplate.a.file = 'b'\n-- main.vcl --\n${a}\n",
			"[]\nvcl.toml:1:19: error[template]: cannot read b"},
		{"strings are no obstacle", "-- main.vcl --\nacl a { \"${office}\"; }\nsub b { set req.nope = 1; }\n",
			"[main.vcl]\nmain.vcl:1:10: note[template]\nmain.vcl:2:13: error"},
		{"a log format is no template", "-- main.vcl --\nsub a { log {\"%{req.url}V ${js}\"}; }\n", "[main.vcl]"},
		{
			"a path is no placeholder",
			"-- vcl.toml --\n[template]\na = 1\n-- main.vcl.tftpl --\nsub a { log \"/__canary__${a}\"; }\n",
			"[main.vcl.tftpl]",
		},
		{"loops within an expression are bounded",
			"-- main.vcl.tftpl --\n${length([for a in range(1000): [for b in range(1000): " +
				"[for c in range(1000): 1]]])}\n",
			"[]\nmain.vcl.tftpl:1:66: error[template]: this template loops more than"},
		{
			"literal replacements",
			"-- vcl.toml --\n[replace]\n'####TTL####' = '5'\n-- fetch.vcl --\nset beresp.ttl = ####TTL####s;\n",
			"[fetch.vcl(vcl_fetch)]",
		},
		{
			"another tool's template", "-- main.vcl.erb --\n<% if x %>\nsub a {}\n<% end %>\n",
			"[main.vcl.erb]\nmain.vcl.erb:1:1: warning[template]",
		},
		{"functions and files", "-- vcl.toml --\n[template]\nname = 'A'\n-- part --\nsub ${n} {}\n" +
			"-- main.vcl.tftpl --\n${templatefile(\"part\", {n = lower(name)})}\nsub b { call a; }\n",
			"[main.vcl.tftpl]"},
	})
}

func TestAnUnrenderedTemplateCannotRun(t *testing.T) {
	service, err := project.Load(folder("-- main.vcl --\nsub vcl_fetch { set beresp.ttl = ${ttl}; }\n"),
		"main.vcl", project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, found := check.Service(service); len(found) != 1 ||
		!strings.Contains(found.Error(), "error[template]: this template needs values for ttl") {
		t.Errorf("got %v", found)
	}
}

func TestConfigErrors(t *testing.T) {
	for config, want := range map[string]string{
		"mian = 'a'":                                 `1:1: error[config]: unknown key "mian": did you mean "main"?`,
		"main = 1":                                   "1:8: error[config]: main must be a string",
		"main = 'gone.vcl'":                          "1:8: error[config]: cannot read gone.vcl",
		"main = ":                                    "1:",
		"[backends.a]\nurl = 'app:80'":               "2:7: error[config]: \"app:80\" is not the URL of an origin",
		"[acls]\na = ['192.0.2.0/24', 'x']":          "2:22: error[config]: \"x\" is not an address",
		"[[snippets]]\nfile = 'a'\ntype = 'rcv'":     `3:8: error[config]: unknown snippet type "rcv"`,
		"[variables]\n'client.geo.contry_code' = ''": `2:1: error[config]: unknown variable`,
		"[lint.rules]\nunused = 'warn'":              `2:10: error[config]: unknown severity "warn"`,
		"a = " +
			strings.Repeat("[", 100): "1:69: error[config]: tables and lists are nested more than 64 deep",
		strings.Repeat("a.", 100) + "a = 1": "1:130: error[config]: tables and lists are nested",
		"[fmt]\nindent = 0":                 "2:10: error[config]: indent must be from 1 to 16",
	} {
		if got := describe("-- vcl.toml --\n"+config+"\n", project.Options{}); !strings.HasPrefix(got,
			"vcl.toml:"+want) {
			t.Errorf("%q: got %s, want %s", config, got, want)
		}
	}
}

func TestFilesAsUsersSaveThem(t *testing.T) {
	const config, vcl = "# é\nmain = 'main.vcl'\n[dictionaries.d]\n",
		"sub a {\n  /* é */ log table.lookup(d, nope);\n}\n"
	for name, save := range map[string]func(string) string{
		"as it is":         strings.Clone,
		"byte-order mark":  func(s string) string { return "\ufeff" + s },
		"CRLF":             strings.NewReplacer("\n", "\r\n").Replace,
		"Latin-1":          strings.NewReplacer("é", "\xe9").Replace,
		"no final newline": strings.TrimSpace,
		"UTF-16":           source.EncodingOf("\xff\xfe").Encode,
	} {
		files := project.FS(fstest.MapFS{
			"vcl.toml": {Data: []byte(save(config))}, "main.vcl": {Data: []byte(save(vcl))},
		})
		service, err := project.Load(files, ".", project.Options{})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		want := []string{"main.vcl:2:31"}
		if name == "Latin-1" {
			want = append(want, "vcl.toml:1:3")
		}
		_, found := check.Service(service)
		if !slices.EqualFunc(found, want, func(d diag.Diagnostic, at string) bool { return d.Span.String() == at }) {
			t.Errorf("%s: got %v", name, found)
		}
	}
	if got := describe("-- main.vcl --\n\xff\xfe\x00\x00s\x00", project.Options{}); !strings.Contains(got,
		"saved as UTF-32") {
		t.Errorf("UTF-32: got %s", got)
	}
}

func plan(values string) string {
	return `-- plan.json --
{"planned_values": {"root_module": {"child_modules": [{"resources": [
  {"address": "module.cdn.fastly_service_vcl.www", "type": "fastly_service_vcl", "values": {"name": "www", ` + values + `}}]}]}}}
`
}

func TestPlanDiagnostics(t *testing.T) {
	const faulty = `"vcl": [{"name": "main", "main": true, "content": "sub a { nope; }\n"}]`
	for archive, want := range map[string]string{
		plan(faulty): "plan.json(module.cdn.fastly_service_vcl.www vcl main):1:",
		plan(faulty) + "-- vcl/site.vcl --\nsub a { nope; }\n":                 "\nvcl/site.vcl:1:",
		plan(`"rate_limiter": [{"name": "a"}], "http3": false`):                "rate_limiter of service \"www\" is not modelled",
		plan(`"backend": [{"name": "a", "address": "a", "new_option": true}]`): "new_option of backend \"a\" is not modelled",
		plan(`"snippet": [{"name": "a", "type": "recv"}]`): "content of snippet \"a\" is not " +
			"known until apply",
		plan(`"logging_s3": [{"name": "a", "format": "%X"}]`): "%X in the format of logging_s3 " +
			"\"a\" is not modelled",
		"-- plan.json --\n{\n  nope": "plan.json:2:3: this is not JSON",
		"-- plan.json --\n[]":        "not a Terraform plan",
	} {
		if got := describe(archive, project.Options{Terraform: "plan.json"}); !strings.Contains(got, want) {
			t.Errorf("got:\n%s\nwant: %s", got, want)
		}
	}
	if got := describe(plan(faulty), project.Options{Terraform: "plan.json", Service: "api"}); !strings.HasSuffix(got,
		"it has www") {
		t.Errorf("an unknown service: got %s", got)
	}
}
