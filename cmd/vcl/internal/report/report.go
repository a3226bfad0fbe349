// Package report writes lint findings in the formats that programs read.
//
// Messages quote the user's code, and paths are the user's too. Each format
// escapes both, so that neither can pass for structure.
package report

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A Report is the outcome of one run.
type Report struct {
	Findings diag.List // sorted
	Version  string    // of the tool
	// Describe returns what is known of a rule, which may be nothing.
	Describe func(rule string) (summary, doc string)
	// Proof, if set, returns the script that shows a finding, or "".
	Proof func(diag.Diagnostic) string
}

// Short writes a line for each finding, as compilers do.
func (r Report) Short(w io.Writer) error {
	var out strings.Builder
	for _, d := range r.Findings {
		out.WriteString(diag.Printable(d.Error()) + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// A location is a span as its author sees it. The end is just past its last character.
type location struct {
	file       string // empty for no place at all
	start, end source.Position
}

func locationOf(span source.Span) location {
	if span = span.Original(); span.File == nil {
		return location{}
	}
	return location{span.File.Name, span.File.Position(span.Start), span.File.Position(span.End)}
}

// fullText returns the message with what the terminal would show around it.
func fullText(d diag.Diagnostic) string {
	lines := []string{diag.Printable(d.Message)}
	for _, related := range d.Related {
		lines = append(lines, diag.Printable(fmt.Sprintf("%s: %s", related.Span, related.Message)))
	}
	for _, remark := range [][2]string{{"note: ", d.Note}, {"help: ", d.Help}} {
		lead := remark[0]
		for line := range strings.Lines(remark[1]) {
			lines, lead = append(lines, lead+diag.Printable(strings.TrimRight(line, "\r\n"))), ""
		}
	}
	return strings.Join(lines, "\n")
}

// A checkout is the folder from which code hosts count paths.
type checkout string

// findCheckout returns the root of the repository that holds the current
// folder, or else that folder.
func findCheckout() checkout {
	start, _ := os.Getwd() // without one, paths stay as they were typed
	for dir := start; ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, ".git")); err == nil {
			return checkout(dir)
		}
		if dir == filepath.Dir(dir) {
			return checkout(start)
		}
	}
}

// path returns a file's path from the root or, if it lies outside, in full.
func (c checkout) path(name string) (path string, inside bool) {
	absolute, err := filepath.Abs(name)
	if err != nil {
		return filepath.ToSlash(name), true
	}
	if relative, err := filepath.Rel(string(c), absolute); err == nil && filepath.IsLocal(relative) {
		return filepath.ToSlash(relative), true
	}
	return filepath.ToSlash(absolute), false
}
