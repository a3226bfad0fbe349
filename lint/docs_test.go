package lint_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vcl/vcl/lint"
)

var update = flag.Bool("update", false, "rewrite docs/rules.md")

func TestRulesPage(t *testing.T) {
	const regenerate = "go test ./lint -run TestRulesPage -update"
	var index, sections strings.Builder
	for _, rule := range lint.Rules() {
		fmt.Fprintf(&index, "| [`%s`](#%[1]s) | %s | %s |\n", rule.Name, rule.Severity, rule.Summary)
		fmt.Fprintf(&sections, "\n## %s\n\n%s\n", rule.Name, escapeProse(rule.Doc))
		if rule.Audit {
			sections.WriteString("\nReported by [`vcl audit`](auditing.md).\n")
		}
		if rule.Proof() != "" {
			fmt.Fprintf(&sections, "\n[See it happen](../lint/internal/rules/proofs/%s.txtar).\n", rule.Name)
		}
	}
	page := "<!-- Generated from the rules' own text by: " + regenerate + " -->\n\n# Rules\n\n" +
		"`vcl explain RULE` prints the same text. [Linting](linting.md) says how to silence a rule or change " +
		"its severity.\n\n" +
		"| rule | severity | reports that |\n| --- | --- | --- |\n" + index.String() + sections.String()
	path := filepath.Join("..", "docs", "rules.md")
	if *update {
		if err := os.WriteFile(path, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if saved, err := os.ReadFile(path); err != nil || string(saved) != page {
		t.Errorf("docs/rules.md is stale; run %s", regenerate)
	}
}

// escapeProse keeps Markdown from taking a backslash or a star in a pattern for its own syntax.
func escapeProse(doc string) string {
	escaper := strings.NewReplacer(`\`, `\\`, `*`, `\*`)
	var page strings.Builder
	for line := range strings.Lines(doc) {
		if !strings.HasPrefix(line, "    ") {
			line = escaper.Replace(line)
		}
		page.WriteString(line)
	}
	return page.String()
}
