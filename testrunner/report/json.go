package report

import (
	"encoding/json"
	"io"

	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/coverage"
)

type jsonRun struct {
	Totals
	Tests    []jsonTest        `json:"tests"`
	Coverage *coverage.Summary `json:"coverage,omitempty"`
}

type jsonTest struct {
	File     string        `json:"file"`
	Name     string        `json:"name,omitempty"`
	Status   Status        `json:"status"`
	Seconds  float64       `json:"seconds"`
	Reason   string        `json:"reason,omitempty"`
	Updated  bool          `json:"updated,omitempty"`
	Failures []jsonFailure `json:"failures,omitempty"`
	Warnings []jsonFailure `json:"warnings,omitempty"`
	Log      string        `json:"log,omitempty"`
}

type jsonFailure struct {
	jsonLocation
	Facts   map[string]string `json:"facts,omitempty"`
	Related []jsonLocation    `json:"related,omitempty"`
	Text    string            `json:"text"`
}

type jsonLocation struct {
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	Column  int    `json:"column,omitempty"`
	Message string `json:"message"`
}

// JSON writes a run as one object. The coverage may be nil.
func JSON(w io.Writer, results []Result, covered *coverage.Summary) error {
	run := jsonRun{Count(results), []jsonTest{}, covered}
	for _, r := range results {
		test := jsonTest{r.File, r.Name, r.Status, r.Elapsed.Seconds(), r.Reason, r.Updated != "", nil, nil, r.Log}
		for _, f := range r.Failures {
			test.Failures = append(test.Failures, failureJSON(f))
		}
		for _, d := range r.Warnings {
			location := locationJSON(d.Span, d.Message)
			test.Warnings = append(test.Warnings, jsonFailure{jsonLocation: location, Text: warning(d)})
		}
		run.Tests = append(run.Tests, test)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(run)
}

func failureJSON(f *Failure) jsonFailure {
	out := jsonFailure{jsonLocation: locationJSON(f.Span, f.Message), Facts: map[string]string{}, Text: explanation(f)}
	for _, fact := range f.Facts {
		if earlier, ok := out.Facts[fact.Label]; ok {
			fact.Text = earlier + "\n" + fact.Text
		}
		out.Facts[fact.Label] = fact.Text
	}
	for _, r := range f.Related {
		out.Related = append(out.Related, locationJSON(r.Span, r.Message))
	}
	for _, d := range f.Causes {
		out.Related = append(out.Related, locationJSON(d.Span, d.Message))
	}
	return out
}

func locationJSON(span source.Span, message string) jsonLocation {
	if span = span.Original(); span.File == nil {
		return jsonLocation{Message: message}
	}
	start := span.File.Position(span.Start)
	return jsonLocation{span.File.Name, start.Line, start.Column, message}
}
