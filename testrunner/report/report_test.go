package report_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/report"
)

const (
	markup  = `"]]></failure><testcase name='x'/>&amp;\`
	hostile = markup + "\x1b[2J\x00\r\xff"
)

func results() []report.Result {
	span := source.New(hostile, "first\n"+hostile).Line(2)
	failure := &report.Failure{
		Message: hostile, Span: span, Related: []diag.Related{{Span: span, Message: hostile}}, Output: hostile,
		Help: hostile,
	}
	failure.Add("note", "one").Add("note", "two").Add(hostile, hostile)
	return []report.Result{
		{
			File: hostile, Name: hostile, Status: report.Failed, Log: hostile,
			Failures: []*report.Failure{failure, report.Failf("second")},
		},
		{File: "b.txtar", Status: report.Skipped, Reason: hostile},
		{File: "c.txtar", Status: report.Passed, Updated: "new"},
	}
}

func TestJSON(t *testing.T) {
	var out bytes.Buffer
	if err := report.JSON(&out, results(), nil); err != nil {
		t.Fatal(err)
	}
	var got struct {
		report.Totals
		Tests []struct {
			Status, Reason string
			Updated        bool
			Failures       []struct {
				Line, Column int
				Message      string
				Facts        map[string]string
				Related      []struct{ Line int }
			}
		}
	}
	if err := json.Unmarshal(out.Bytes(), &got); err != nil ||
		got.Totals != (report.Totals{Passed: 1, Failed: 1, Skipped: 1}) || len(got.Tests) != 3 {
		t.Fatalf("%v\n%s", err, &out)
	}
	text, f := strings.ToValidUTF8(hostile, "\ufffd"), got.Tests[0].Failures[0]
	if f.Message != text || f.Line != 2 || f.Column != 1 || f.Facts["note"] != "one\ntwo" || f.Related[0].Line != 2 ||
		got.Tests[1].Status != "skip" || got.Tests[1].Reason != text || !got.Tests[2].Updated {
		t.Error(&out)
	}
}

func TestJSONOfNothingHasAnEmptyList(t *testing.T) {
	var out strings.Builder
	if err := report.JSON(&out, nil, nil); err != nil || !strings.Contains(out.String(), `"tests": []`) {
		t.Error(err, &out)
	}
}

func TestJUnit(t *testing.T) {
	var out bytes.Buffer
	if err := report.JUnit(&out, results()); err != nil {
		t.Fatal(err)
	}
	type outcome struct {
		Message string `xml:"message,attr"`
		Text    string `xml:",chardata"`
	}
	var got struct {
		Failures int `xml:"failures,attr"`
		Cases    []struct {
			Name    string    `xml:"name,attr"`
			Line    int       `xml:"line,attr"`
			Failure []outcome `xml:"failure"`
			Skipped outcome   `xml:"skipped"`
			Log     string    `xml:"system-out"`
		} `xml:"testsuite>testcase"`
	}
	if err := xml.Unmarshal(out.Bytes(), &got); err != nil || got.Failures != 1 ||
		len(got.Cases) != 3 || len(got.Cases[0].Failure) != 1 {
		t.Fatalf("%v\n%s", err, &out)
	}
	failed := got.Cases[0]
	for _, text := range []string{failed.Name, failed.Log, failed.Failure[0].Message,
		failed.Failure[0].Text, got.Cases[1].Skipped.Message} {
		if !strings.Contains(text, markup) {
			t.Errorf("the text became %q", text)
		}
	}
	if failed.Line != 2 || !strings.Contains(failed.Failure[0].Text, "error: second") {
		t.Error(&out)
	}
}

func TestPrinterSendsNoControlsToTheTerminal(t *testing.T) {
	var out strings.Builder
	for _, r := range results() {
		if err := new(report.Printer).Print(&out, r); err != nil {
			t.Fatal(err)
		}
	}
	if strings.ContainsAny(out.String(), "\x1b\x00\r") || !strings.Contains(out.String(), markup) {
		t.Errorf("%q", &out)
	}
}

func TestPrinterShowsEachCauseOnce(t *testing.T) {
	cause := diag.Diagnostic{Severity: diag.Error, Message: "the cause", Span: source.New("main.vcl", "sub").Line(1)}
	r := report.Result{File: "a.txtar"}
	r.Fail(&report.Failure{Message: "refused", Causes: diag.List{cause}})
	var out strings.Builder
	var printer report.Printer
	for range 3 {
		if err := printer.Print(&out, r); err != nil {
			t.Fatal(err)
		}
	}
	if strings.Count(out.String(), "refused") != 3 || strings.Count(out.String(), "the cause") != 1 {
		t.Error(&out)
	}
}
