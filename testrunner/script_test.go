package testrunner_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/report"
)

func TestBadScripts(t *testing.T) {
	const asked = "origin /*\nget /\n"
	for _, test := range []struct {
		script string
		line   int
		want   string
	}{
		{"", 1, "the script asserts nothing"},
		{asked, 1, "the script asserts nothing"},
		{asked + "[plan9] expect resp.status == 200", 1, "the script asserts nothing"},
		{asked + "stop\nexpect resp.status == 200", 1, "the script asserts nothing"},

		{"\nexpcet resp.status == 200", 2, "unknown command expcet; did you mean expect?"},
		{"[plan9] gte /", 1, "did you mean get?"},
		{"frobnicate", 1, "use one of: acl advance"},
		{"!serve", 1, "write ! serve"},
		{"!", 1, "! must be followed by a command"},
		{"[linux]", 1, "[linux] must be followed by a command"},
		{"! [linux] serve", 1, "a condition comes before the !"},
		{"\n[widnows] get /", 2, "error: unknown condition widnows; did you mean windows?"},
		{"[] get /", 1, "unknown condition ''"},
		{"! get /", 1, "get cannot follow !"},
		{"get '/a", 1, "this quote is never closed"},
		{"\xff\xfeg\x00", 1, "unknown command g"},

		{"get / -nod 2", 1, "unknown flag -nod; did you mean -node?"},
		{"get / -node", 1, "-node needs a value"},
		{"get / -node 4", 1, "unknown node 4"},
		{"get / -parallel 0", 1, "not a number from 1 to 10000"},
		{"get / -ip here", 1, "here is not an IP address"},
		{"get / -H Name", 1, "write -H 'Name: value'"},
		{`get / -H "A: b"`, 1, "in single quotes"},
		{"get news", 1, "start it with /"},
		{"get", 1, "usage: get URL"},
		{"request GET", 1, "usage: request METHOD URL"},
		{"post / -body a -body b", 1, "the body is given twice"},
		{"post / -file boyd\n-- body --", 1, "did you mean body?"},
		{
			"origin /*\npost / -H 'Content-Length: 10' -body a", 2,
			"can never finish: it waits on the rest of its body, having sent 1 of 10 bytes",
		},

		{"origin news", 1, "starts with neither / nor *"},
		{"origin / -fail refsue", 1, "did you mean refuse?"},
		{"origin / -status 99", 1, "not a number from 100 to 999"},
		{"origin / -delay 5", 1, "5 is not a duration"},
		{"origin / -body ab -cut 2", 1, "leaves all of a body"},
		{"origin / -backend ap\n" + asked + "expect resp.status == 200", 1, "unknown backend ap; did you mean app?"},
		{"serve -shield ap", 1, "did you mean app?"},
		{"! serve", 1, "should have been refused"},
		{"advance -1s", 1, "not a duration"},
		{"advance 300y", 1, "longer than 200 years"},
		{"purge all -soft", 1, "cannot purge all softly"},
		{"purge everything", 1, "usage: purge"},
		{"table nope a b", 1, "no dictionary or table"},
		{"acl nope add 192.0.2.1", 1, `no ACL "nope"`},
		{"acl nope add 192.0.2", 1, "192.0.2 is not an address or a network"},
		{"acl nope ad 192.0.2.1", 1, "usage: acl"},
		{"acl a remove ::1\n-- main.vcl --\nacl a {}", 1, "the ACL a has no entry ::1"},
		{"override client.geo.contry_code GB", 1, "did you mean client.geo.country_code?"},
		{"health app dwon", 1, "did you mean down?"},
		{"capture a-b flow", 1, "cannot be a variable's name"},

		{"expect resp.stauts == 1", 1, "did you mean resp.status?"},
		{"expect res.http.Age set", 1, "did you mean resp.http.Age?"},
		{"expect beresp.ttl == 1", 1, "did you mean vcl_fetch:beresp.ttl?"},
		{"expect vcl_fecth:beresp.ttl == 1", 1, "did you mean vcl_fetch?"},
		{"expect resp.status == 200", 1, "no request has been made yet"},
		{"expect bereq.url == /", 1, "no origin has received a request yet"},
		{asked + "expect vcl_recv:req.ur unset", 3, "did you mean req.url?"},
		{asked + "expect vcl_pass:req.http.A unset", 3, "vcl_pass has not run"},
		{asked + "expect resp.status = 200", 3, "did you mean ==?"},
		{asked + "expect resp.status < many", 3, "many is neither"},
		{asked + "! expect resp.body ~ (", 3, "is not a pattern"},
		{asked + `expect resp.http.Site == "shop"`, 3, "only single ones quote"},
		{"origin / -file a\nget /\nexpect resp.body == a\n-- a --\na", 3, "only a final newline differs"},

		{asked + "expect bereq[1].url == /", 3, "there is no origin request [1]: the last is [0]"},
		{asked + "expect origin.requests:ap == 0", 3, "did you mean app?"},
		{asked + "expect resp.body:a unset", 3, "resp.body is not JSON"},
		{asked + "expect resp.body:a..b unset", 3, "is not a JSON path"},
		{asked + "expect resp.status:a unset", 3, "a colon follows a body"},
		{asked + "expect resp.http.Vary:a unset", 3, "did you mean vcl_deliver:resp.http.Vary:a?"},
		{"origin /* -times 1\nget /a\nget /b", 3, "has used up its -times 1"},
		{"get / -follow -parallel 2", 1, "cannot go with -parallel"},
		{"origin /* -status 302 -H 'Location: a/'\nget / -follow", 2, "more than 20 redirects: / -> /a/ -> /a/a/"},
		{"origin /* -status 302 -H 'Location: http://[a'\nget / -follow", 2, "cannot be followed"},
		{"cookies", 1, "usage: cookies on|off"},

		{"each a\nrow 1\nget /", 1, "this each has no end"},
		{"get /\nend", 2, "this end has no each"},
		{"each a\nget /\nrow 1\nend", 3, "a row must come right after each"},
		{"each a\n[linux] row 1\nend", 2, "neither a condition nor !"},
		{"each a b\nrow 1\nend", 2, "no value for b"},
		{"each a\nrow 1\nskip\nend", 3, "skip cannot stand between"},
		{"each a.csv\nend", 1, "cannot be a variable's name"},
		{"env a=end\n$a", 2, "end must be written out"},

		{"exists a\n-- ../a --", 2, "could lead out of the work folder"},
		{"exists a\n-- a --\n-- a/b --", 3, "a is a file, and cannot hold a/b"},
		{"exists absent", 1, "$WORK"},
	} {
		r := runScript(t, testrunner.Options{}, test.script)
		if got := printed(t, r); r.Status != report.Failed || r.Failures[0].Span.Line() != test.line ||
			!strings.Contains(got, test.want) {
			t.Errorf("%q: want %q at line %d, got:\n%s", test.script, test.want, test.line, got)
		}
	}
}

func TestSkip(t *testing.T) {
	if r := runScript(t, testrunner.Options{}, "skip 'not yet'\nget /"); r.Status != report.Skipped ||
		r.Reason != "not yet" {
		t.Error(printed(t, r))
	}
}

func TestLineEndsAndByteOrderMarksChangeNothing(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	want := printed(t, run(t, testrunner.Options{Verbose: true}, dir)...)
	files, err := testrunner.Find(dir)
	for _, f := range files {
		var text []byte
		if text, err = os.ReadFile(f.Path); err == nil {
			err = os.WriteFile(f.Path, []byte("\ufeff"+strings.ReplaceAll(string(text), "\n", "\r\n")), 0o666)
		}
		if err != nil {
			break
		}
	}
	if got := printed(t, run(t, testrunner.Options{Verbose: true}, dir)...); err != nil || got != want {
		t.Errorf("%v\ngot:\n%s\nwant:\n%s", err, got, want)
	}
}

func TestTimeoutNamesTheLine(t *testing.T) {
	r := runScript(t, testrunner.Options{Timeout: time.Nanosecond},
		"# Late already.\norigin /*\nget /\nexpect resp.status == 200")
	if got := printed(t, r); !strings.Contains(got, "timed out after 1ns") || !strings.Contains(got, "a.txtar:2:1") {
		t.Error(got)
	}
}

// FuzzCommands runs only commands that stay inside the process: their names are
// chosen here, every argument is quoted, and none may name a file.
func FuzzCommands(f *testing.F) {
	names := []string{"origin", "get", "post", "request", "advance", "purge", "table",
		"override", "health", "capture", "expect",
		"acl", "cookies", "each", "row", "end"}
	f.Add("0|/*|-delay|1s|-H|ETag: 1\n1|/|-parallel|3\n4|1h\n:|vcl_fetch:beresp.ttl|>|1m")
	f.Add("0|*|-body|abc|-cut|1\n3|PUT|https://a?b|-body|x\n5|url|/|-soft\n6|flags|a|b\n7|client.ip|::1\n" +
		"8|app|down\n9|a|log")
	f.Add("0|*|-times|2|-H|Set-Cookie: a=b\n<|on\n=|a\n>|1\n1|/|-follow\n:|bereq[0].body:a|set\n?")
	f.Fuzz(func(t *testing.T, plan string) {
		var script strings.Builder
		for line := range strings.SplitSeq(plan, "\n") {
			words := strings.Split(line, "|")
			if words[0] == "" || strings.Contains(line, "-file") {
				continue
			}
			script.WriteString(names[int(words[0][0]-'0')%len(names)])
			for _, word := range words[1:] {
				script.WriteString(" " + archive.Quote(word))
			}
			script.WriteByte('\n')
		}
		r := runScript(t, testrunner.Options{Timeout: 2 * time.Second, Verbose: true, Explore: true}, script.String())
		for _, failure := range r.Failures {
			if strings.Contains(failure.Help, "this is a bug") || failure.Span.File == nil ||
				filepath.Base(failure.Span.File.Name) != "a.txtar" {
				t.Fatal(printed(t, r))
			}
		}
	})
}
