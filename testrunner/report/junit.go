package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"
)

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
	Time     string `xml:"time,attr"`
}

type junitRun struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suite junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name     string        `xml:"name,attr"`
	Class    string        `xml:"classname,attr"`
	File     string        `xml:"file,attr"`
	Line     int           `xml:"line,attr,omitempty"`
	Time     string        `xml:"time,attr"`
	Failure  *junitOutcome `xml:"failure"`
	Skipped  *junitOutcome `xml:"skipped"`
	Log      string        `xml:"system-out,omitempty"`
	Warnings string        `xml:"system-err,omitempty"`
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit writes a run as the XML that CI systems read.
func JUnit(w io.Writer, results []Result) error {
	var run junitRun
	var elapsed time.Duration
	for _, r := range results {
		run.Suite.Cases = append(run.Suite.Cases, caseJUnit(r))
		elapsed += r.Elapsed
	}
	totals := Count(results)
	run.junitCounts = junitCounts{
		Name: "vcl test", Time: seconds(elapsed),
		Tests: len(results), Failures: totals.Failed, Skipped: totals.Skipped,
	}
	run.Suite.junitCounts = run.junitCounts
	text, err := xml.MarshalIndent(run, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func caseJUnit(r Result) junitCase {
	c := junitCase{
		Name: cmp.Or(r.Name, filepath.Base(r.File)), Class: filepath.ToSlash(r.File),
		File: r.File, Time: seconds(r.Elapsed), Log: r.Log,
	}
	if r.Status == Skipped {
		c.Skipped = &junitOutcome{Message: r.Reason}
	}
	for _, d := range r.Warnings {
		c.Warnings += warning(d)
	}
	if len(r.Failures) > 0 {
		// Most readers take one failure a case.
		var texts []string
		for _, f := range r.Failures {
			texts = append(texts, explanation(f))
		}
		c.Line, c.Failure = r.Failures[0].Span.Line(), &junitOutcome{r.Failures[0].Message, strings.Join(texts, "\n")}
	}
	return c
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f", d.Seconds()) }
