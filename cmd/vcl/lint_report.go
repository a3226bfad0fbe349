package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/report"
	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/diag"
)

// show writes the findings to stdout and, for people, a summary to stderr.
func (r *lintRun) show(findings diag.List) error {
	all := report.Report{Findings: findings, Version: version(), Describe: describeRule}
	all.Proof = func(d diag.Diagnostic) string { return r.proofs[idOf(d)].Text }
	write, forPrograms := map[string]func(io.Writer) error{
		"short": all.Short, "json": all.JSON, "sarif": all.SARIF, "github": all.GitHub, "checkstyle": all.Checkstyle,
	}[r.flags.String("format")]
	if forPrograms {
		return write(stdout())
	}
	if err := stdout().writeDiagnostics(report.Fold(findings)); err != nil {
		return err
	}
	r.remarkOnFixes(findings)
	if len(findings)+len(r.remarks) > 0 || stderr().interactive() {
		fmt.Fprintln(os.Stderr, r.summary(findings))
	}
	return nil
}

func describeRule(name string) (summary, doc string) {
	rule, _ := lint.LookupRule(name)
	return rule.Summary, rule.Doc
}

func (r *lintRun) summary(findings diag.List) string {
	var bySeverity [diag.Error + 1]int
	for _, d := range findings {
		bySeverity[d.Severity]++
	}
	var counts []string
	for severity := diag.Error; severity > diag.Off; severity-- {
		if n := bySeverity[severity]; n > 0 {
			counts = append(counts, quantity(n, severity.String()))
		}
	}
	parts := append([]string{cmp.Or(strings.Join(counts, ", "), "no findings")}, r.remarks...)
	return strings.Join(parts, "; ")
}

func quantity(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
