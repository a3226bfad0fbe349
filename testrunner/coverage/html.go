package coverage

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/vcl/vcl/parse/diag"
)

//go:embed page.html
var page string

type listing struct {
	FileSummary
	Lines []listedLine
}

type listedLine struct {
	Number, Runs int
	Text         string
	// Class is "hit", "part" or "miss", or empty for a line with no statement.
	Class string
	// Gaps says what is missing from a line that ran.
	Gaps string
}

// WriteHTML writes a page that shows each file with its counts.
// The page needs no other file, and runs no script.
func (p *Profile) WriteHTML(w io.Writer) error {
	summary := p.Summary()
	p.mu.Lock()
	defer p.mu.Unlock()
	var listings []listing
	for _, f := range p.sortedFiles() {
		listings = append(listings, f.listing())
	}
	layout, err := template.New("page").Funcs(template.FuncMap{"cells": StateCounts.cells}).Parse(page)
	if err != nil {
		return err
	}
	return layout.Execute(w, struct {
		*Summary
		Listings []listing
	}{summary, listings})
}

func (f *file) listing() listing {
	l := listing{FileSummary: f.summary()}
	for n := 1; n <= f.source.Lines(); n++ {
		if text := f.source.Line(n).Text(); n < f.source.Lines() || text != "" {
			l.Lines = append(l.Lines, listedLine{Number: n, Text: diag.Printable(text)})
		}
	}
	for _, statements := range f.lines() {
		line := &l.Lines[statements[0].line-1]
		line.Class, line.Runs = "miss", statements[0].runs
		if line.Runs > 0 {
			line.Class, line.Gaps = "hit", gaps(statements)
		}
		if line.Gaps != "" {
			line.Class = "part"
		}
	}
	return l
}

func gaps(line []*statement) string {
	var missing []string
	for _, s := range line {
		if s.runs == 0 {
			missing = append(missing, "a statement never ran")
			continue
		}
		for arm, taken := range s.arms {
			switch {
			case taken > 0:
			case s.cases == 0:
				missing = append(missing, [...]string{"never true", "never false"}[arm])
			case arm < s.cases:
				missing = append(missing, fmt.Sprintf("case %d never chosen", arm+1))
			default:
				missing = append(missing, "some case always matched")
			}
		}
	}
	return strings.Join(missing, "; ")
}
