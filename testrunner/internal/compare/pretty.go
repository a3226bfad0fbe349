package compare

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/explain"
)

// Pretty writes the report for a terminal. Paint colours a piece of one line.
func (r *Report) Pretty(w io.Writer, paint func(diag.Role, string) string) error {
	p := prettyWriter{paint: paint}
	for _, d := range r.Differences {
		p.line(diag.Strong, d.Summary)
		changes, more := abridge(d.Changes, maxChangesShown)
		var rows [][]string
		for _, c := range changes {
			rows = append(rows, []string{c.Subject, shown(c.Before) + " -> " + shown(c.After)})
		}
		p.table(rows, more, nil)
		p.code(abridge(d.Lines, maxLinesShown))
		for _, callout := range d.Callouts {
			label, consequence := callout.words()
			p.line(diag.Warned, "  ! "+label+": "+consequence)
		}
		p.text.WriteString("\n")
	}
	if k := r.Rekeyed; k != nil {
		p.line(diag.Warned, k.sentence())
		p.table([][]string{{"before", explain.Clip(k.Before)}, {"after", explain.Clip(k.After)}}, "", nil)
		p.text.WriteString("\n")
	}
	for _, list := range r.listings() {
		if len(list.lines) > 0 {
			p.line(diag.Noted, list.heading+":")
			p.code(abridge(list.lines, maxListed))
			p.text.WriteString("\n")
		}
	}
	if t := r.Traffic; t != nil {
		p.line(diag.Strong, t.sentence())
		kinds, more := abridge(t.Kinds, maxListed)
		var rows [][]string
		for _, kind := range kinds {
			rows = append(rows, []string{t.share(kind.Requests), kind.What, "such as " + kind.Example})
		}
		p.table(rows, more, nil)
		p.text.WriteString("\n")
	}
	p.line(diag.Plain, r.verdict())
	_, err := io.WriteString(w, p.text.String())
	return err
}

type prettyWriter struct {
	text  strings.Builder
	paint func(diag.Role, string) string
}

func (p *prettyWriter) line(role diag.Role, text string) {
	p.text.WriteString(p.paint(role, diag.Printable(text)) + "\n")
}

func (p *prettyWriter) code(lines []Line, more string) {
	var rows [][]string
	var roles []diag.Role
	for _, l := range lines {
		rows = append(rows, []string{l.sign() + " " + l.location(), explain.Clip(l.Text)})
		roles = append(roles, map[Side]diag.Role{Old: diag.Faint, New: diag.Good}[l.Version])
	}
	p.table(rows, more, roles)
}

// table aligns rows before it colours them, since colour takes bytes and no room.
func (p *prettyWriter) table(rows [][]string, more string, roles []diag.Role) {
	var aligned strings.Builder
	columns := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i := range row {
			row[i] = diag.Printable(row[i])
		}
		fmt.Fprintln(columns, "  "+strings.Join(row, "\t"))
	}
	_ = columns.Flush() // into memory
	for i, line := range strings.Split(aligned.String(), "\n")[:len(rows)] {
		var role diag.Role
		if roles != nil {
			role = roles[i]
		}
		p.line(role, line)
	}
	if more != "" {
		p.line(diag.Faint, "  "+more)
	}
}
