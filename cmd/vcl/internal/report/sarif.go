package report

import (
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// The parts of SARIF 2.1.0 that findings need.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver sarifDriver `json:"driver"`
		} `json:"tool"`
		ColumnKind string        `json:"columnKind"`
		Results    []sarifResult `json:"results"`
	}
	sarifDriver struct {
		Name    string      `json:"name"`
		Version string      `json:"version"`
		Rules   []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID               string    `json:"id"`
		ShortDescription sarifText `json:"shortDescription,omitzero"`
		FullDescription  sarifText `json:"fullDescription,omitzero"`
		Help             sarifText `json:"help,omitzero"`
	}
	sarifResult struct {
		RuleID           string          `json:"ruleId"`
		RuleIndex        int             `json:"ruleIndex"`
		Level            string          `json:"level"`
		Message          sarifText       `json:"message"`
		Locations        []sarifLocation `json:"locations,omitempty"`
		RelatedLocations []sarifLocation `json:"relatedLocations,omitempty"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
	sarifLocation struct {
		ID       int `json:"id,omitempty"`
		Physical struct {
			Artifact sarifArtifact `json:"artifactLocation"`
			Region   sarifRegion   `json:"region"`
		} `json:"physicalLocation"`
		Message sarifText `json:"message,omitzero"`
	}
	sarifArtifact struct {
		URI  string `json:"uri"`
		Base string `json:"uriBaseId,omitempty"`
	}
	sarifRegion struct {
		StartLine   int `json:"startLine"`
		StartColumn int `json:"startColumn"`
		EndLine     int `json:"endLine"`
		EndColumn   int `json:"endColumn"`
	}
)

// SARIF writes a SARIF 2.1.0 log, with the rules that have findings.
func (r Report) SARIF(w io.Writer) error {
	root := findCheckout()
	run := sarifRun{ColumnKind: "unicodeCodePoints", Results: []sarifResult{}}
	rules := []sarifRule{}
	for _, d := range r.Findings {
		index := slices.IndexFunc(rules, func(rule sarifRule) bool { return rule.ID == d.Rule })
		if index < 0 {
			summary, doc := r.Describe(d.Rule)
			reason, _, _ := strings.Cut(doc, "\n\n")
			index, rules = len(rules), append(rules, sarifRule{
				d.Rule, sarifText{summary}, sarifText{reason}, sarifText{doc},
			})
		}
		result := sarifResult{
			RuleID: d.Rule, RuleIndex: index, Level: d.Severity.String(), Message: sarifMessage(fullText(d)),
		}
		if d.Span.File != nil {
			result.Locations = []sarifLocation{root.locate(d.Span)}
		}
		for i, related := range d.Related {
			if related.Span.File != nil {
				location := root.locate(related.Span)
				location.ID, location.Message = i+1, sarifMessage(diag.Printable(related.Message))
				result.RelatedLocations = append(result.RelatedLocations, location)
			}
		}
		run.Results = append(run.Results, result)
	}
	run.Tool.Driver = sarifDriver{"vcl", r.Version, rules}
	return writeJSON(w, sarifLog{"https://json.schemastore.org/sarif-2.1.0.json", "2.1.0", []sarifRun{run}})
}

// sarifMessage escapes what SARIF would read as a link, [text](target), or as
// a placeholder, {0}. Patterns are full of both.
func sarifMessage(text string) sarifText {
	return sarifText{strings.NewReplacer("[", `\[`, "]", `\]`, "{", "{{", "}", "}}").Replace(text)}
}

func (c checkout) locate(span source.Span) (location sarifLocation) {
	at := locationOf(span)
	location.Physical.Region = sarifRegion{at.start.Line, at.start.Column, at.end.Line, at.end.Column}
	if path, inside := c.path(at.file); inside {
		location.Physical.Artifact = sarifArtifact{(&url.URL{Path: path}).String(), "%SRCROOT%"}
	} else {
		location.Physical.Artifact.URI = (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(path, "/")}).String()
	}
	return location
}
