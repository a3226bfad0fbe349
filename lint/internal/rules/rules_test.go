package rules

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// TestFixtures lints each rule's archive as a folder. A line that the rule
// must report says # want "PATTERN", or the line above says # want below
// "PATTERN". FILE.fixed is what the fixes make of FILE, or empty if it has none.
func TestFixtures(t *testing.T) {
	for _, rule := range All {
		if rule == overLimit {
			continue // its inputs are too large to keep
		}
		t.Run(rule.Name, func(t *testing.T) {
			archive, err := txtar.ParseFile(filepath.Join("testdata", rule.Name+".txtar"))
			if err != nil {
				t.Fatalf(`%s needs a fixture, in which each line that it reports ends in # want "PATTERN": %v`,
					rule.Name, err)
			}
			files := fstest.MapFS{}
			for _, f := range archive.Files {
				files[f.Name] = &fstest.MapFile{Data: f.Data}
			}
			found := findings(t, rule, files)
			for _, f := range archive.Files {
				name, isGolden := strings.CutSuffix(f.Name, ".fixed")
				inFile := slices.DeleteFunc(slices.Clone(found), func(d diag.Diagnostic) bool {
					return d.Span.File.Name != name
				})
				if !isGolden {
					compareWants(t, name, string(f.Data), inFile)
				} else if got := fixed(inFile); got != string(f.Data) {
					t.Errorf("%s is fixed to:\n%s", name, got)
				}
			}
		})
	}
}

func findings(t *testing.T, rule *Rule, files fstest.MapFS) (found diag.List) {
	t.Helper()
	services, err := project.Discover(project.FS(files), []string{"."}, project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range services {
		program, errs := check.Service(s)
		if errs.Worst() == diag.Error {
			t.Errorf("the fixture does not compile: %v", errs)
		}
		found = append(found, slices.DeleteFunc(Run(program), func(d diag.Diagnostic) bool {
			return d.Rule != rule.Name
		})...)
	}
	return found.Sorted()
}

var wantComment = regexp.MustCompile(`# want (below )?(".*")`)

func compareWants(t *testing.T, name, text string, found diag.List) {
	t.Helper()
	wants := map[int]*regexp.Regexp{}
	for i, line := range strings.Split(text, "\n") {
		if m := wantComment.FindStringSubmatch(line); m != nil {
			pattern, err := strconv.Unquote(m[2])
			if err != nil {
				t.Fatalf("%s:%d: %v", name, i+1, err)
			}
			wants[i+1+min(len(m[1]), 1)] = regexp.MustCompile(pattern)
		}
	}
	for _, d := range found {
		if want := wants[d.Span.Line()]; want == nil || !want.MatchString(d.Error()) {
			t.Errorf("unexpected %v", d)
		}
		delete(wants, d.Span.Line())
	}
	for line, want := range wants {
		t.Errorf("%s:%d: nothing matches %q", name, line, want)
	}
}

func fixed(found diag.List) string {
	var edits []diag.Edit
	for _, d := range found {
		if fix := cmp.Or(d.Fix, d.UnsafeFix); fix != nil {
			edits = append(edits, fix.Edits...)
		}
	}
	if len(edits) == 0 {
		return ""
	}
	slices.SortFunc(edits, func(a, b diag.Edit) int { return cmp.Compare(b.Span.Start, a.Span.Start) })
	text := edits[0].Span.File.Text
	for _, edit := range slices.Compact(edits) {
		text = text[:edit.Span.Start] + edit.Text + text[edit.Span.End:]
	}
	return text
}

func TestOverLimit(t *testing.T) {
	numbered := func(n int, format string) string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, format+"\n", i/256, i%256)
		}
		return text.String()
	}
	for want, tc := range map[string]struct {
		limit int
		vcl   func(n int) string
	}{
		"t has 1001 items":   {1000, func(n int) string { return "table t { " + numbered(n, `"%d.%d": "",`) + "}" }},
		"a has 1001 entries": {1000, func(n int) string { return "acl a { " + numbered(n, `"10.0.%d.%d";`) + "}" }},
		"the 96 headers": {96, func(n int) string {
			return "sub vcl_deliver {" + numbered(n, `set resp.http.H%d-%d = "";`) + "}"
		}},
		"has 1048577 bytes": {1 << 20, func(n int) string { return strings.Repeat("#", n) }},
	} {
		lint := func(n int) diag.List {
			return findings(t, overLimit, fstest.MapFS{"main.vcl": {Data: []byte(tc.vcl(n))}})
		}
		if found := lint(tc.limit); len(found) > 0 {
			t.Errorf("at the limit: %v", found)
		}
		if found := lint(tc.limit + 1); len(found) != 1 || !strings.Contains(found[0].Message, want) {
			t.Errorf("past the limit: %v, want %q", found, want)
		}
	}
}

func TestARuleThatAsksTooMuchSaysSo(t *testing.T) {
	vcl := "sub vcl_recv {\n" +
		strings.Repeat("if (req.http.A) { return(pass); }\nif (req.http.B) { restart; }\n", 3000) +
		"}\nsub vcl_fetch {\n" + strings.Repeat("if (req.http.D) { error 601; }\n", 3000) +
		"}\nsub vcl_error {\n" + strings.Repeat("if (req.http.C) { restart; }\n", 3000) + "}"
	found := findings(t, restartOnFetchNode, fstest.MapFS{"main.vcl": {Data: []byte(vcl)}})
	if len(found) < 2 || !strings.Contains(found[0].Message, "too intricate") {
		t.Errorf("got %v", found)
	}
}

// Each level calls the next twice, so there are 2^60 paths. The test can only
// end if no rule walks them.
func TestDoublingCallsAreNotExpanded(t *testing.T) {
	const depth = 60
	var vcl strings.Builder
	for i := range depth {
		fmt.Fprintf(&vcl,
			"sub s%d { if (req.http.A ~ \"(a)\") { call s%d; } set req.http.B = req.http.B re.group.2; "+
				"call s%[2]d; }\n", i, i+1)
	}
	fmt.Fprintf(&vcl, "sub s%d { if (req.http.Fastly-FF) { error 601; } if (req.http.C) { restart; } }\n", depth)
	for _, state := range []string{"recv", "hit", "fetch"} {
		fmt.Fprintf(&vcl, "sub vcl_%s {\n#FASTLY %[1]s\ncall s0; }\n", state)
	}
	program, _ := check.Service(project.FromFile(source.New("main.vcl", vcl.String())))
	if !slices.ContainsFunc(Run(program), func(d diag.Diagnostic) bool { return d.Rule == restartOnFetchNode.Name }) {
		t.Error("the restart at the bottom was not found")
	}
}

// What is put on a response is cached and sent to clients.
func TestHelpKeepsARequestsOwnValuesOffTheResponse(t *testing.T) {
	for _, write := range []string{
		`unset req.http.Cookie;`, `set req.http.Session-Token = "a";`, `set req.http.Who = client.ip;`,
	} {
		vcl := "sub vcl_fetch {\n#FASTLY fetch\n" + write + "\n}"
		found := findings(t, fetchNodeReqWrite, fstest.MapFS{"main.vcl": {Data: []byte(vcl)}})
		if len(found) != 1 || strings.Contains(found[0].Help, "beresp.http.") {
			t.Errorf("%s: got %+v", write, found)
		}
	}
}
