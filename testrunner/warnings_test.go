package testrunner_test

import (
	"strings"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

func TestExpectationsThatCannotFail(t *testing.T) {
	for line, want := range map[string]string{
		`expect resp.body !~ "secret"`:         "this passes on secret",
		`! expect resp.body == "secret"`:       "this passes on secret",
		`! stdout "secret"`:                    "this passes on secret",
		"expect resp.body ~ $MISSPELT":         "$MISSPELT is not set",
		"env word=s\nstdout ${wrod}":           "did you mean $word?",
		"expect backend != ap":                 "no such backend",
		"expect backend !~ ^F_":                "no such backend",
		"expect resp.body ~ x*":                "matches any text",
		"! expect log !~ 'a|'":                 "matches any text",
		"expect resp.body set":                 "is always set",
		"expect resp.status != 5xx":            "every status",
		"expect resp.status < 1000":            "every status",
		"expect resp.completed != false":       "is 0 or 1",
		"expect origin.requests >= 0":          "every count",
		"expect fastly_info.state != hit":      "never holds hit",
		"expect flow !~ vcl_pass":              "never holds vcl",
		"expect log.acess unset":               "never names the endpoint acess",
		"each a\nrow 1\nrow 2\nstdout $b\nend": "$b is not set",

		`expect resp.body != '"secret"'`:               "",
		`expect resp.body !~ ^"a"$`:                    "",
		"env empty=\nexpect resp.body == secret$empty": "",
		"expect resp.body ~ '^(?!.*other)'":            "",
		"expect log ~ ^$":                              "",
		"expect resp.http.Site ~ .*":                   "",
		"expect resp.http.Absent unset":                "",
		"expect backend == app":                        "",
		"expect resp.status != 404":                    "",
		"expect resp.status !~ ^5":                     "",
		"expect origin.requests != 2":                  "",
		"expect origin.requests < 5":                   "",
		"expect fastly_info.state !~ ^HIT":             "",
		"expect fastly_info.state !~ (?i)hit":          "",
		"expect flow !~ 'pass|restart'":                "",
		"expect flow != 'recv hash hit deliver log'":   "",
		"each a\nrow .*\nexpect resp.body ~ $a\nend":   "",
	} {
		r := runScript(t, testrunner.Options{}, "origin /* -body secret\nget /\n"+line)
		got := printed(t, r)
		if r.Status != report.Passed || len(r.Warnings) != min(len(want), 1) || !strings.Contains(got, want) {
			t.Errorf("%s: want %q, got:\n%s", line, want, got)
		}
	}
}

func TestWarningsAreInEveryFormat(t *testing.T) {
	results := []report.Result{runScript(t, testrunner.Options{}, "origin /*\nget /\nexpect flow set")}
	var json, junit, summary strings.Builder
	for _, err := range []error{
		report.JSON(&json, results, nil), report.JUnit(&junit, results),
		new(report.Printer).Summary(&summary, results, 0),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for got, want := range map[string]string{
		printed(t, results...): "warning[cannot-fail]: this cannot fail", summary.String(): "1 passed, 1 warning",
		json.String(): `"message": "this cannot fail`, junit.String(): "<system-err>warning[cannot-fail]",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("want %q in:\n%s", want, got)
		}
	}
}
