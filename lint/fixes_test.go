package lint_test

import (
	"cmp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/project"
)

// fixOffered lints an archive, and says what the first finding of rule offers.
func fixOffered(t *testing.T, rule, archive string) string {
	t.Helper()
	files := fstest.MapFS{}
	for _, f := range txtar.Parse([]byte(archive)).Files {
		files[f.Name] = &fstest.MapFile{Data: f.Data}
	}
	services, err := project.Discover(project.FS(files), []string{"."}, project.Options{})
	result, badConfig := lint.Check(services...)
	if err = cmp.Or(err, badConfig); err != nil {
		t.Fatal(err)
	}
	for _, d := range result.Diagnostics {
		switch {
		case d.Rule != rule:
		case d.Fix != nil:
			return "safe"
		case d.UnsafeFix != nil:
			return "unsafe"
		default:
			return "none"
		}
	}
	return "no finding"
}

// stateSub returns a state's subroutine, with its macro.
func stateSub(name, body string) string {
	return "sub vcl_" + name + " {\n#FASTLY " + name + "\n" + body + "\n}\n"
}

const mainFile = "-- main.vcl --\n"

func TestWhenRenumberingIsSafe(t *testing.T) {
	const handler = "if (obj.status == 900) { set obj.status = 301; return(deliver); }"
	raises := mainFile + stateSub("recv", "error 900;")
	handles := func(body string) string { return raises + stateSub("error", body) }
	shared := "-- common/e.vcl --\nsub handle { " + handler + " }\n"
	site := func(name string) string {
		return "-- " + name + "/vcl.toml --\nmain = 'main.vcl'\ninclude = ['../common']\n-- " +
			name + "/main.vcl --\n" +
			"include \"e\";\n" + stateSub("recv", "error 900 \""+name+"\";") + stateSub("error", "call handle;")
	}
	for _, test := range []struct{ name, archive, want string }{
		{"a private signal", handles(handler), "safe"},
		{"other statuses are logged", handles(handler + "log obj.status;"), "safe"},
		{"sent", handles(`if (obj.status == 900) { synthetic "no"; }`), "unsafe"},
		{"sent on one path", handles(`if (obj.status == 900 && req.http.A) { set obj.status = 301; }`), "unsafe"},
		{"computed with", handles("if (obj.status == 900) { set obj.status -= 599; }"), "unsafe"},
		{"copied", handles("set req.http.A = obj.status;" + handler), "unsafe"},
		{"logged", handles("log obj.status;" + handler), "unsafe"},
		{"a key", handles("set obj.response = table.lookup(t, obj.status);"+handler) + "table t {}", "unsafe"},
		{"beside a type error", handles(`if (obj.status ~ "^9") { esi; }` + handler), "unsafe"},
		{
			"also computed", handles("if (obj.status == 601) { set obj.status = std.atoi(req.url); }" + handler),
			"unsafe",
		},
		{"also an origin's", handles(handler) + stateSub("deliver", "if (resp.status == 900) { esi; }"), "unsafe"},
		{"beside a syntax error", handles(handler) + "table t { ; }", "unsafe"},
		{"beside a loose snippet", handles(handler) + "-- z_recv.vcl --\nerror 900;\n", "unsafe"},
		{"in a module", site("www") + shared, "unsafe"},
		{"in a shared module", site("www") + site("api") + shared, "none"},
		{"silenced once", handles(handler) + stateSub("miss", "error 900; # vcl:ignore reserved-error-code"), "none"},
		{"a silenced handler", handles(handler + " # falco-ignore"), "none"},
	} {
		if got := fixOffered(t, "reserved-error-code", test.archive); got != test.want {
			t.Errorf("%s: the fix is %s, want %s", test.name, got, test.want)
		}
	}
}

func TestWhenOtherFixesAreSafe(t *testing.T) {
	recv := func(body string) string { return mainFile + stateSub("recv", body+"\nreturn(lookup);") }
	hash := func(body string) string { return recv("") + stateSub("hash", body+"\nreturn(hash);") }
	const snippet = "-- vcl.toml --\nmain = 'main.vcl'\n[[snippets]]\nfile = 's.vcl'\ntype = 'deliver'\n" +
		"-- s.vcl --\nesi;\n"
	for _, test := range []struct{ rule, archive, want string }{
		{"hash-missing-key", hash("set req.hash += req.url;"), "safe"},
		{"hash-missing-key", hash("set req.hash += req.url.path;"), "unsafe"},
		{"missing-macro", recv("") + "sub vcl_deliver { unset resp.http.Server; }", "safe"},
		{"missing-macro", recv("") + "sub vcl_deliver { log resp.http.Surrogate-Key; }", "unsafe"},
		{"missing-macro", recv("") + "sub vcl_deliver {}\n" + snippet, "unsafe"},
		{"missing-macro", recv("if (req.http.A) { error 801; }") + "sub vcl_error {}", "unsafe"},
		{"deprecated", recv("log geoip.country_code;"), "safe"},
		{"deprecated", recv("log geoip.country_code; set geoip.ip_override = req.http.A;"), "unsafe"},
		{"deprecated", recv("log geoip.city;"), "unsafe"},
		{
			"deprecated", recv("") + stateSub("fetch", "set beresp.stale_if_error = 1d; set beresp.grace = 1s;"),
			"unsafe",
		},
		{"regex-percent-escape", recv(`if (req.url ~ "%2E") { esi; }`), "unsafe"},
	} {
		if got := fixOffered(t, test.rule, test.archive); got != test.want {
			t.Errorf("the fix is %s, want %s, in:\n%s", got, test.want, strings.TrimPrefix(test.archive, mainFile))
		}
	}
}

func TestNothingIsUnreachableAfterASyntaxError(t *testing.T) {
	const broken = "sub a { if (obj.status == 600) {\nsynthetic {\"{\"a\": \"b\"}}\"};\nreturn(deliver); } }\n"
	if got := fixOffered(t, "unreachable", mainFile+broken+stateSub("error", "call a;\nesi;")); got != "no finding" {
		t.Error("live code is called unreachable")
	}
}
