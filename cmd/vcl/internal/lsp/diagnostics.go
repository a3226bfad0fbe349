package lsp

import (
	"maps"
	"slices"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/vcl/vcl/parse/diag"
)

// publish sends the findings of every file of the open services, and clears
// those that are gone.
func (s *server) publish() error {
	byFile := map[uri.URI][]protocol.Diagnostic{}
	for file := range s.flagged {
		byFile[file] = nil
	}
	for file := range s.documents {
		byFile[file] = nil
	}
	s.flagged = map[uri.URI]bool{}
	for _, finding := range s.findings {
		if at, ok := s.locate(finding.Span); ok {
			byFile[at.URI] = append(byFile[at.URI], s.diagnostic(finding, at.Range))
			s.flagged[at.URI] = true
		}
	}
	for _, file := range slices.Sorted(maps.Keys(byFile)) {
		p := protocol.PublishDiagnosticsParams{URI: file, Diagnostics: byFile[file]}
		if d := s.documents[file]; d != nil {
			p.Version.Set(d.version)
		}
		params, err := protocol.Marshal(p)
		if err != nil {
			return err
		}
		s.send(jsonrpc2.NewNotification(protocol.MethodTextDocumentPublishDiagnostics, params))
	}
	return nil
}

func (a *analysis) diagnostic(finding diag.Diagnostic, at protocol.Range) protocol.Diagnostic {
	text := diag.Printable(finding.Message)
	if finding.Note != "" {
		text += "\nnote: " + diag.Printable(finding.Note)
	}
	if finding.Help != "" {
		text += "\nhelp: " + diag.Printable(finding.Help)
	}
	d := protocol.Diagnostic{
		Range:    at,
		Severity: severity(finding.Severity),
		Code:     protocol.String(finding.Rule),
		Source:   protocol.NewOptional("vcl"),
		Message:  protocol.String(text),
	}
	for _, related := range finding.Related {
		if at, ok := a.locate(related.Span); ok {
			d.RelatedInformation = append(d.RelatedInformation,
				protocol.DiagnosticRelatedInformation{Location: at, Message: diag.Printable(related.Message)})
		}
	}
	return d
}

func severity(s diag.Severity) protocol.DiagnosticSeverity {
	switch s {
	case diag.Error:
		return protocol.DiagnosticSeverityError
	case diag.Warning:
		return protocol.DiagnosticSeverityWarning
	}
	return protocol.DiagnosticSeverityInformation
}
