package report

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/vcl/vcl/parse/diag"
)

type jsonFinding struct {
	File      string        `json:"file"`
	Line      int           `json:"line"`
	Column    int           `json:"column"`
	EndLine   int           `json:"endLine"`
	EndColumn int           `json:"endColumn"`
	Severity  diag.Severity `json:"severity"`
	Rule      string        `json:"rule"`
	Message   string        `json:"message"`
	Related   []jsonRelated `json:"related"`
	Note      string        `json:"note,omitempty"`
	Help      string        `json:"help,omitempty"`
	Fix       string        `json:"fix,omitempty"`
	UnsafeFix string        `json:"unsafeFix,omitempty"`
	Proof     string        `json:"proof,omitempty"`
}

type jsonRelated struct {
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
}

// JSON writes one array, which is empty if there are no findings.
func (r Report) JSON(w io.Writer) error {
	findings := []jsonFinding{}
	for _, d := range r.Findings {
		at := locationOf(d.Span)
		finding := jsonFinding{
			File: at.file, Line: at.start.Line, Column: at.start.Column, EndLine: at.end.Line, EndColumn: at.end.Column,
			Severity: d.Severity, Rule: d.Rule, Message: d.Message, Related: []jsonRelated{},
			Note: d.Note, Help: d.Help,
		}
		for _, related := range d.Related {
			at := locationOf(related.Span)
			finding.Related = append(finding.Related, jsonRelated{
				at.file, at.start.Line, at.start.Column, related.Message,
			})
		}
		if d.Fix != nil {
			finding.Fix = d.Fix.Title
		}
		if d.UnsafeFix != nil {
			finding.UnsafeFix = d.UnsafeFix.Title
		}
		if r.Proof != nil {
			finding.Proof = r.Proof(d)
		}
		findings = append(findings, finding)
	}
	return writeJSON(w, findings)
}

func writeJSON[T []jsonFinding | sarifLog](w io.Writer, value T) error {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := io.WriteString(w, InertJSON(out.String()))
	return err
}
