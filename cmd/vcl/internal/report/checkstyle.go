package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"path/filepath"

	"github.com/vcl/vcl/parse/diag"
)

type checkstyleLog struct {
	XMLName xml.Name         `xml:"checkstyle"`
	Version string           `xml:"version,attr"`
	Files   []checkstyleFile `xml:"file"`
}

type checkstyleFile struct {
	Name   string            `xml:"name,attr"`
	Errors []checkstyleError `xml:"error"`
}

type checkstyleError struct {
	Line     int    `xml:"line,attr"`
	Column   int    `xml:"column,attr"`
	Severity string `xml:"severity,attr"`
	Message  string `xml:"message,attr"`
	Source   string `xml:"source,attr"`
}

// Checkstyle writes the XML that Jenkins, reviewdog and others read.
func (r Report) Checkstyle(w io.Writer) error {
	severities := [...]string{diag.Note: "info", diag.Warning: "warning", diag.Error: "error"}
	log := checkstyleLog{Version: "4.3"}
	for _, d := range r.Findings {
		at := locationOf(d.Span)
		name := filepath.ToSlash(at.file)
		if n := len(log.Files); n == 0 || log.Files[n-1].Name != name {
			log.Files = append(log.Files, checkstyleFile{Name: name})
		}
		file := &log.Files[len(log.Files)-1]
		file.Errors = append(file.Errors, checkstyleError{
			at.start.Line, at.start.Column, severities[d.Severity], diag.Printable(d.Message), "vcl." + d.Rule,
		})
	}
	text, err := xml.MarshalIndent(log, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, InertXML(string(text)))
	}
	return err
}
