package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/diag"
)

// A Printer shows results to people. The zero Printer uses no colour.
type Printer struct {
	// Paint colours text, which holds no line end or tab.
	Paint func(role diag.Role, text string) string

	// shown holds the causes printed so far. A broken service fails every test
	// for the same reasons, which are worth reading once.
	shown map[string]bool
}

// Print writes a test's line, and below it the log and the failures.
func (p *Printer) Print(w io.Writer, r Result) error {
	var out strings.Builder
	status, remark := p.paint(diag.Good, "ok  "), ""
	switch {
	case r.Status == Failed:
		status = p.paint(diag.Failed, "FAIL")
	case r.Status == Skipped:
		status, remark = p.paint(diag.Warned, "skip"), r.Reason
	case r.Updated != "":
		remark = "updated"
	}
	title := r.File
	if r.Name != "" {
		title += ": " + r.Name
	}
	elapsed := p.paint(diag.Faint, "("+brief(r.Elapsed)+")")
	line := fmt.Sprintf("%s %s %s %s", status, diag.Printable(title), elapsed, diag.Printable(remark))
	out.WriteString(strings.TrimSpace(line) + "\n")
	p.block(&out, r.Log, func(string) diag.Role { return diag.Plain })
	for _, d := range r.Warnings {
		p.diagnostic(&out, d)
		out.WriteByte('\n')
	}
	for _, f := range r.Failures {
		p.failure(&out, f)
		out.WriteByte('\n')
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// Summary writes the last line of a run.
func (p *Printer) Summary(w io.Writer, results []Result, elapsed time.Duration) error {
	totals, role := Count(results), diag.Good
	if totals.Failed > 0 {
		role = diag.Failed
	}
	line, warnings := p.paint(role, totals.String()), 0
	for _, r := range results {
		warnings += len(r.Warnings)
	}
	if warnings == 1 {
		line += ", " + p.paint(diag.Warned, "1 warning")
	} else if warnings > 1 {
		line += ", " + p.paint(diag.Warned, fmt.Sprint(warnings, " warnings"))
	}
	_, err := fmt.Fprintln(w, line, p.paint(diag.Faint, "("+brief(elapsed)+")"))
	return err
}

func (p *Printer) failure(out *strings.Builder, f *Failure) {
	isNew := func(cause diag.Diagnostic) bool { return !p.shown[cause.Error()] }
	if len(f.Causes) > 0 && !slices.ContainsFunc(f.Causes, isNew) {
		message := strings.Replace(f.Message, f.Causes.Error(), "see above", 1)
		p.diagnostic(out, diag.Diagnostic{Severity: diag.Error, Message: message})
		return
	}
	p.diagnostic(out, diag.Diagnostic{Severity: diag.Error, Message: f.Message, Span: f.Span, Related: f.Related})
	facts := f.Facts
	if f.Help != "" {
		facts = append(slices.Clip(facts), Fact{"help", f.Help})
	}
	width := 0
	for _, fact := range facts {
		width = max(width, len(fact.Label))
	}
	for _, fact := range facts {
		fmt.Fprintf(out, "   %s %s:%*s %s\n", p.paint(diag.Frame, "="),
			p.paint(diag.Strong, diag.Printable(fact.Label)), width-len(fact.Label), "", diag.Printable(fact.Text))
	}
	p.block(out, f.Output, func(line string) diag.Role {
		roles := [...]diag.Role{diag.Plain, diag.Good, diag.Failed, diag.Frame}
		return roles[strings.IndexByte("+-@", cmp.Or(line, " ")[0])+1]
	})
	for _, cause := range f.Causes {
		if p.shown[cause.Error()] {
			continue
		}
		if p.shown == nil {
			p.shown = make(map[string]bool)
		}
		p.shown[cause.Error()] = true
		out.WriteByte('\n')
		p.diagnostic(out, cause)
	}
}

func (p *Printer) diagnostic(out *strings.Builder, d diag.Diagnostic) {
	_ = diag.Printer{Paint: p.Paint}.Print(out, d) // a Builder takes everything
}

func (p *Printer) block(out *strings.Builder, text string, role func(line string) diag.Role) {
	for line := range strings.Lines(text) {
		line = diag.Printable(strings.TrimSuffix(line, "\n"))
		out.WriteString(strings.TrimRight("     "+p.paint(role(line), line), " ") + "\n")
	}
}

func (p *Printer) paint(role diag.Role, text string) string {
	if p.Paint == nil || role == diag.Plain {
		return text
	}
	return p.Paint(role, text)
}

// explanation returns a failure as a printer without colour shows it.
func explanation(f *Failure) string {
	var out strings.Builder
	new(Printer).failure(&out, f)
	return out.String()
}

// warning returns a warning as a printer without colour shows it.
func warning(d diag.Diagnostic) string {
	var out strings.Builder
	new(Printer).diagnostic(&out, d)
	return out.String()
}

func brief(d time.Duration) string { return fmt.Sprintf("%.3fs", d.Seconds()) }
