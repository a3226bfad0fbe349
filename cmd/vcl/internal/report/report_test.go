package report

import (
	"encoding/json"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// awkward returns a report, made in a repository's folder "cdn", whose path
// and message are full of what the formats use for structure.
func awkward(t *testing.T) Report {
	root := t.TempDir()
	for _, dir := range []string{".git", "cdn"} {
		if err := os.Mkdir(filepath.Join(root, dir), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(filepath.Join(root, "cdn"))
	file := source.New("a b,c#%.vcl", "# é\nlog \"é\" x;\nesi;\n")
	return Report{
		Version:  "1.0.0",
		Describe: func(string) (string, string) { return "summary", "Why.\n\nHow." },
		Findings: diag.List{{
			Severity: diag.Note, Rule: "odd", Span: file.Span(14, 15), Help: "one\ntwo",
			Message: "<a> & \"100%\" [x](y) {0} caf\xe9\n::error::no",
			Related: []diag.Related{{Span: file.Span(17, 20), Message: "here"}},
		}},
	}
}

const shown = "<a> & \"100%\" [x](y) {0} café␊::error::no"

func output(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestShort(t *testing.T) {
	equal(t, output(t, awkward(t).Short), "a b,c#%.vcl:2:9: note[odd]: "+shown+"\n")
}

func TestGitHub(t *testing.T) {
	equal(t, output(t, awkward(t).GitHub),
		"::notice file=cdn/a b%2Cc#%25.vcl,line=2,endLine=2,col=9,endColumn=9,title=odd::"+
			"<a> & \"100%25\" [x](y) {0} café␊::error::no%0Aa b,c#%25.vcl:3:1: here%0Ahelp: one%0Atwo\n")
}

func TestCheckstyle(t *testing.T) {
	var log checkstyleLog
	equal(t, xml.Unmarshal([]byte(output(t, awkward(t).Checkstyle)), &log), nil)
	equal(t, log.Files[0].Name, "a b,c#%.vcl")
	equal(t, log.Files[0].Errors[0], checkstyleError{2, 9, "info", shown, "vcl.odd"})
}

func TestJSON(t *testing.T) {
	var findings []jsonFinding
	equal(t, json.Unmarshal([]byte(output(t, awkward(t).JSON)), &findings), nil)
	f := findings[0]
	equal(t, [4]int{f.Line, f.Column, f.EndLine, f.EndColumn}, [4]int{2, 9, 2, 10})
	equal(t, f.Related[0], jsonRelated{"a b,c#%.vcl", 3, 1, "here"})
	equal(t, output(t, Report{}.JSON), "[]\n")
}

func TestSARIF(t *testing.T) {
	var log sarifLog
	equal(t, json.Unmarshal([]byte(output(t, awkward(t).SARIF)), &log), nil)
	run := log.Runs[0]
	equal(t, run.Tool.Driver.Rules[0], sarifRule{
		"odd", sarifText{"summary"}, sarifText{"Why."}, sarifText{"Why.\n\nHow."},
	})
	result := run.Results[0]
	equal(t, result.Locations[0].Physical.Artifact, sarifArtifact{"cdn/a%20b,c%23%25.vcl", "%SRCROOT%"})
	equal(t, result.Locations[0].Physical.Region, sarifRegion{2, 9, 2, 10})
	equal(t, strings.Contains(result.Message.Text, `\[x\](y) {{0}}`), true)
	equal(t, result.RelatedLocations[0].Message.Text, "here")
	equal(t, strings.Contains(output(t, Report{}.SARIF), `"results": []`), true)
}

func TestFileOutsideTheCheckout(t *testing.T) {
	awkward(t)
	artifact := findCheckout().locate(source.New("../../x.vcl", "").Span(0, 0)).Physical.Artifact
	equal(t, strings.HasPrefix(artifact.URI, "file:///") && artifact.Base == "", true)
}
