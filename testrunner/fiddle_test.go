package testrunner_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/coverage"
	"github.com/vcl/vcl/testrunner/report"
)

func runFiddle(t testing.TB, spec string) report.Result {
	t.Helper()
	return run(t, testrunner.Options{Verbose: true}, folder(t, map[string]string{"a.fiddle.json": spec}))[0]
}

func TestFiddlesPass(t *testing.T) {
	profile := new(coverage.Profile)
	results := run(t, testrunner.Options{Coverage: profile}, "testdata/fiddles")
	if got := printed(t, results...); report.Count(results) != (report.Totals{Passed: 3}) ||
		strings.Contains(got, "warning") {
		t.Error(got)
	}
	if covered := profile.Summary().Statements; covered.Covered == 0 || covered.Covered != covered.Total {
		t.Errorf("the fiddles ran %v of their statements", covered)
	}
	if chosen := run(t, testrunner.Options{Run: regexp.MustCompile("such")}, "testdata/fiddles"); len(chosen) != 1 {
		t.Error(printed(t, chosen...))
	}
}

func fiddleAsserting(test string) string {
	return fmt.Sprintf(`{"origins": ["https://httpbin.org"], "requests": [{"path": "/html", "tests": %q}]}`, test)
}

func TestFiddleAssertionsThatDoNotPass(t *testing.T) {
	for test, want := range map[string]string{
		"clientFetch.status is 201":                       "is 201 does not hold",
		"clientFetch.status isNotOneOf [200]":             "does not hold",
		"events.where(fnName=hit)[0].url notIncludes a":   "nothing",
		"events.where(fnName=recv)[0].url matches /HTML/": "does not hold",

		`clientFetch.bodyPreview includes "Melville"`:  "depends on what the origin answers",
		`clientFetch.bodyPreview notIncludes "secret"`: "depends on what the origin answers",
		"clientFetch.bodyBytesReceived isAbove 0":      "depends on what the origin answers",
		"clientFetch.staus is 200":                     "did you mean status?",
		"clientFetch.status isNot 404":                 "the comparison isNot is not known",
		"clientFetch.status is":                        "is needs a value",
		"clientFetch.status":                           "it is not TARGET COMPARISON VALUE",
		"clientFetch.resp isAtLeast 1":                 "not a number",
		"clientFetch notIncludes a":                    "looks for text in an object",
		"events.where(fnName=helper).count() is 0":     "runs of helper are not recorded",
		"events.where(nodeID=1).count() is 0":          "the property nodeID is not known",
		"events.groupBy(fnName).count() is 6":          "groupBy(fnName) is not known",
		"originFetches[0].cacheKey notIncludes a":      "cannot judge originFetches[0].cacheKey notIncludes a",
	} {
		if r := runFiddle(t, fiddleAsserting(test)); r.Status != report.Failed ||
			!strings.Contains(printed(t, r), want) {
			t.Errorf("%s: want %q, got:\n%s", test, want, printed(t, r))
		}
	}
}

var badFiddles = map[string]string{
	"":                               "holds no Fiddle spec",
	`{"name": "a"}`:                  "not a Fiddle spec",
	`{"vcl": {}}`:                    "asserts nothing",
	`{"vcl": {}, "scenarios": []}`:   "there is no scenario",
	`{"type": "compute", "src": {}}`: "only a VCL fiddle",
	`{"vcl": {"rcv": ""}}`:           "rcv is not a subroutine",
	`{"origins": "https://a"}`:       "origins must be an array",
	`{"vcl": {}, "requests": [{"test": ""}]}`:           "did you mean tests?",
	`{"vcl": {}, "requests": [{"sourceIP": "uk"}]}`:     "cannot be made from uk",
	`{"vcl": {}, "requests": [{"headers": "a: b\nc"}]}`: "a.fiddle.json:1:45",

	`{"vcl": {"recv": "esi;\nset req.nope = 1;"}, "requests": [{"tests": "logs.count() is 0"}]}`: "a.fiddle.json:1:29",
}

func TestBadFiddles(t *testing.T) {
	for spec, want := range badFiddles {
		if r := runFiddle(t, spec); r.Status != report.Failed || !strings.Contains(printed(t, r), want) {
			t.Errorf("%s: want %q, got:\n%s", spec, want, printed(t, r))
		}
	}
}

func FuzzFiddle(f *testing.F) {
	for spec := range badFiddles {
		f.Add(spec)
	}
	f.Add(fiddleAsserting("[a] events.where(attribs.url=/html)[1].logs.concat() notMatches /a/i"))
	f.Fuzz(func(t *testing.T, spec string) {
		if strings.Contains(spec, "readFileSync") || source.EncodingOf(spec) != (source.Encoding{}) {
			t.Skip("it could read a file, or be half of UTF-16")
		}
		for _, r := range run(t, testrunner.Options{}, folder(t, map[string]string{"a.fiddle.json": spec})) {
			if got := printed(t, r); strings.Contains(got, "this is a bug") {
				t.Fatal(got)
			}
		}
	})
}
