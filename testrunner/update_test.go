package testrunner_test

import (
	"strings"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

func TestUpdate(t *testing.T) {
	const start = `origin /* -H 'Odd: it''s $5 # "off"' -H 'Empty:' -file sent` + "\nget /\n"
	const sent = "-- sent --\none\ntwo\n"
	for _, test := range []struct{ before, after string }{
		{"expect  resp.status ==\t'404'  # kept\n" + sent, "expect  resp.status ==\t200  # kept\n" + sent},
		{"expect resp.http.Odd == x\n" + sent, `expect resp.http.Odd == 'it''s $5 # "off"'` + "\n" + sent},
		{"[!plan9] expect resp.http.Empty == x\n" + sent, "[!plan9] expect resp.http.Empty == ''\n" + sent},
		{"expect vcl_fetch:beresp.ttl == 1h\n" + sent, "expect vcl_fetch:beresp.ttl == 120s\n" + sent},
		{
			"expect vcl_fetch:beresp.ttl == 2m\nexpect backend == x\n" + sent,
			"expect vcl_fetch:beresp.ttl == 2m\nexpect backend == app\n" + sent,
		},
		{
			"cmp stdout a\nexpect backend == x\n-- a --\nold\n" + sent,
			"cmp stdout a\nexpect backend == app\n-- a --\none\ntwo\n" + sent,
		},
		{"cmp stdout a\n" + sent + "-- a --", "cmp stdout a\n" + sent + "-- a --\none\ntwo\n"},
		{"cmp stdout a\n" + sent + "-- a --\nold", "cmp stdout a\n" + sent + "-- a --\none\ntwo\n"},
	} {
		for _, saved := range []func(string) string{
			func(text string) string { return text },
			func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
		} {
			r := runScript(t, testrunner.Options{Update: true}, saved(start+test.before))
			if want := saved(start + test.after); r.Status != report.Passed || r.Updated != want {
				t.Errorf("got  %q\nwant %q\n%s", r.Updated, want, printed(t, r))
			}
		}
	}
}

func TestUpdateLeavesAPassingScriptAlone(t *testing.T) {
	if r := runScript(t, testrunner.Options{Update: true},
		"origin /*\nget /\nexpect resp.status == '200'"); r.Status != report.Passed || r.Updated != "" {
		t.Errorf("%q\n%s", r.Updated, printed(t, r))
	}
}

func TestUpdateSaysWhyItCannot(t *testing.T) {
	for script, want := range map[string]string{
		"get /\nexpect resp.status != 200":                                             "want anything but 200",
		"get /\n! expect resp.status == 200":                                           "the opposite of 200",
		"get /\nexpect resp.status == $WORK":                                           "leaves a variable alone",
		"get /\nexpect resp.http.Absent == a":                                          "write unset in place of ==",
		"get / -parallel 3\nexpect fastly_info.state == x":                             "different values",
		"get /\nexpect backend == x\nexpect resp.status > 200":                         "--update wrote nothing",
		"origin / -file a\nget /\nexpect resp.body == x\n-- a --\n1\n2":                "cannot put a line end in a word",
		"origin / -body '-- --'\nget /\ncmp stdout b\n-- b --":                         "cannot put the line -- --",
		"unquote a\norigin / -file a\nget /\ncmp stdout b\n-- a --\n>-- c --\n-- b --": "--update wrote nothing",
	} {
		r := runScript(t, testrunner.Options{Update: true}, "origin /*\n"+script)
		if got := printed(t, r); r.Status != report.Failed || r.Updated != "" || !strings.Contains(got, want) {
			t.Errorf("%q: want %q, got %q and:\n%s", script, want, r.Updated, got)
		}
	}
}
