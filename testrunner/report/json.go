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
	jsonPlace
	Facts   map[string]string `json:"facts,omitempty"`
	Related []jsonPlace       `json:"related,omitempty"`
	Text    string            `json:"text"`
}

type jsonPlace struct {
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
			place := placeJSON(d.Span, d.Message)
			test.Warnings = append(test.Warnings, jsonFailure{jsonPlace: place, Text: warning(d)})
		}
		run.Tests = append(run.Tests, test)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(run)
}

func failureJSON(f *Failure) jsonFailure {
	out := jsonFailure{jsonPlace: placeJSON(f.Span, f.Message), Facts: map[string]string{}, Text: explanation(f)}
	for _, fact := range f.Facts {
		if earlier, ok := out.Facts[fact.Label]; ok {
			fact.Text = earlier + "\n" + fact.Text
		}
		out.Facts[fact.Label] = fact.Text
	}
	for _, r := range f.Related {
		out.Related = append(out.Related, placeJSON(r.Span, r.Message))
	}
	for _, d := range f.Causes {
		out.Related = append(out.Related, placeJSON(d.Span, d.Message))
	}
	return out
}

func placeJSON(span source.Span, message string) jsonPlace {
	if span = span.Original(); span.File == nil {
		return jsonPlace{Message: message}
	}
	start := span.File.Position(span.Start)
	return jsonPlace{span.File.Name, start.Line, start.Column, message}
}
