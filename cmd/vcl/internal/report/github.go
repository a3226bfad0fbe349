package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/vcl/vcl/parse/diag"
)

// GitHub writes the workflow commands that GitHub Actions turns into annotations.
func (r Report) GitHub(w io.Writer) error {
	var (
		out      strings.Builder
		root     = findCheckout()
		commands = [...]string{diag.Note: "notice", diag.Warning: "warning", diag.Error: "error"}
		data     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
		property = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
	)
	for _, d := range r.Findings {
		fmt.Fprintf(&out, "::%s ", commands[d.Severity])
		if at := locationOf(d.Span); at.file != "" && d.Span.Original().File.Embedded {
			d.Message = d.Span.String() + ": " + d.Message // GitHub would look for a file of that name
		} else if at.file != "" {
			path, _ := root.path(at.file)
			fmt.Fprintf(&out, "file=%s,line=%d,endLine=%d,",
				property.Replace(diag.Printable(path)), at.start.Line, at.end.Line)
			// GitHub takes columns only within one line, and counts the last one in.
			if at.start.Line == at.end.Line {
				fmt.Fprintf(&out, "col=%d,endColumn=%d,", at.start.Column, max(at.end.Column-1, at.start.Column))
			}
		}
		fmt.Fprintf(&out, "title=%s::%s\n", property.Replace(d.Rule), data.Replace(fullText(d)))
	}
	_, err := io.WriteString(w, out.String())
	return err
}
