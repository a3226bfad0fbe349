package lint_test

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func Example() {
	file := source.New("main.vcl", `sub vcl_fetch {
  #FASTLY fetch
  set req.http.Status = beresp.status;
}
sub vcl_deliver {
  #FASTLY deliver
  set resp.http.Status = req.http.Status;
}`)
	result, _ := lint.Check(project.FromFile(file))
	for _, d := range result.Diagnostics {
		fmt.Println(d)
	}
	// Output: main.vcl:3:7: warning[fetch-node-req-write]: this write to req.http.Status is lost before vcl_deliver reads it
}

// check lints the files of an archive, and lists its findings as file:line:severity:rule.
func check(t *testing.T, archive string) (string, error) {
	t.Helper()
	files := fstest.MapFS{}
	for _, file := range txtar.Parse([]byte(archive)).Files {
		files[file.Name] = &fstest.MapFile{Data: file.Data}
	}
	services, err := project.Discover(project.FS(files), nil, project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := lint.Check(services...)
	var found []string
	for _, d := range result.Diagnostics {
		found = append(found, fmt.Sprintf("%s:%d:%s:%s", d.Span.File.Name, d.Span.Line(), d.Severity, d.Rule))
	}
	return strings.Join(found, " "), err
}

func TestIgnoreComments(t *testing.T) {
	// Each body starts on line 3. A want is a line, and "idle" if the comment there silences nothing.
	for body, want := range map[string]string{
		"error 900;": "3",
		"error 900; # vcl:ignore reserved-error-code it is old":                                  "",
		"error 900; // vcl:ignore unused, reserved-error-code: old":                              "3idle",
		"error 900; /* vcl:ignore reserved-error-code */":                                        "",
		"# vcl:ignore reserved-error-code\n# more\nerror 900;":                                   "",
		"# vcl:ignore reserved-error-code\nif (req.http.A) {\nerror 900; }\nerror 901;":          "6",
		"if (req.http.A) { # vcl:ignore reserved-error-code\nerror 900; }":                       "3idle 4",
		"if (req.http.A) {\n# vcl:ignore reserved-error-code\n}\nerror 900;":                     "4idle 6",
		"error 900\n\"Old\"; # vcl:ignore reserved-error-code":                                   "",
		"error 900;\n# vcl:ignore-file reserved-error-code":                                      "",
		"error 900; # vcl:ignore":                                                                "3 3idle",
		"error 900; # vcl:ignore reserved-eror-code":                                             "3 3idle",
		"error 900; # see vcl:ignore reserved-error-code":                                        "3",
		"error 900; // falco-ignore":                                                             "",
		"error 900; // falco-ignore it is old":                                                   "",
		"error 900; // falco-ignore error-statement/code":                                        "",
		"error 900; // falco-ignore function/arguments":                                          "3 3idle",
		"// falco-ignore-next-line\nerror 900;":                                                  "",
		"// falco-ignore-start\nif (req.http.A) { error 900; }\n// falco-ignore-end\nerror 901;": "6",
	} {
		got, _ := check(t, "-- main.vcl --\nsub vcl_recv {\n#FASTLY recv\n"+body+"\n}\n")
		got = strings.NewReplacer("main.vcl:", "", ":warning:reserved-error-code", "",
			":note:unused-ignore", "idle").Replace(got)
		if got != want {
			t.Errorf("%s\ngot %q, want %q", body, got, want)
		}
	}
}

func TestSyntaxErrorsCannotBeIgnored(t *testing.T) {
	if got, _ := check(t, "-- main.vcl --\n# vcl:ignore-file syntax\nsub x { set; }\n"); !strings.Contains(got,
		"error:syntax") {
		t.Errorf("got %q", got)
	}
}

func TestSeverities(t *testing.T) {
	service := "-- main.vcl --\nsub vcl_recv {\n#FASTLY recv\nerror 900;\n}\n-- vcl.toml --\nmain = 'main.vcl'\n" +
		"[lint.rules]\n"
	for setting, want := range map[string]string{"off": "", "note": "main.vcl:3:note:reserved-error-code",
		"error": "main.vcl:3:error:reserved-error-code"} {
		if got, err := check(t, service+"reserved-error-code = '"+setting+"'\n"); got != want || err != nil {
			t.Errorf("%s: got %q, %v", setting, got, err)
		}
	}
	_, err := check(t, service+"reserved-error = 'off'\n")
	if list, _ := errors.AsType[diag.List](err); len(list) != 1 || list[0].Span.Line() != 3 {
		t.Errorf("an unknown rule gives %v", err)
	}
}

func TestASharedFileIsUsedIfAnyServiceUsesIt(t *testing.T) {
	got, _ := check(t, `-- shared.vcl --
sub for_a { unset req.http.A; }
sub for_none { unset req.http.B; }
-- a.vcl --
include "shared";
sub vcl_recv {
  #FASTLY recv
  call for_a;
}
-- b.vcl --
include "shared";
sub vcl_recv {
  #FASTLY recv
}
`)
	if want := "shared.vcl:2:note:unused"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestASharedBranchIsLiveIfAnyServiceTakesIt(t *testing.T) {
	got, _ := check(t, `-- shared.vcl --
sub route {
  if (req.method == "PUT") { error 403; }
  if (req.method == "GET" && req.method == "HEAD") { error 403; }
}
-- a.vcl --
include "shared";
sub vcl_recv {
  #FASTLY recv
  if (req.method != "PUT") { call route; }
}
-- b.vcl --
include "shared";
sub vcl_recv {
  #FASTLY recv
  call route;
}
`)
	if want := "shared.vcl:3:warning:constant-condition"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// FuzzCheck holds that no text makes the checker or a rule panic, or point outside its file.
func FuzzCheck(f *testing.F) {
	fixtures, err := filepath.Glob("internal/rules/testdata/*.txtar")
	if err != nil {
		f.Fatal(err)
	}
	for _, path := range fixtures {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			f.Fatal(err)
		}
		for _, file := range archive.Files {
			f.Add(string(file.Data), strings.HasPrefix(file.Name, "shielded/"))
		}
	}
	f.Fuzz(func(t *testing.T, text string, shielded bool) {
		service := project.FromFile(source.New("main.vcl", text))
		if shielded {
			service.Shield("app", "")
		}
		result, _ := lint.Check(service)
		for _, d := range result.Diagnostics {
			if err := (diag.Printer{}).Print(io.Discard, d); err != nil || d.Message == "" {
				t.Errorf("%v: %v", d, err)
			}
		}
	})
}
