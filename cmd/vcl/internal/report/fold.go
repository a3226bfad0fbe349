package report

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/parse/diag"
)

const (
	fewestFolded = 4  // fewer repeats than this are shown in full
	mostListed   = 60 // of the repeats that a folded finding names
	listWidth    = 88 // of a line of that list
)

// Fold makes one finding, with a count, of each run of repeats, so that a person
// can see what else there is. Notes repeat if they share a rule, and warnings and
// errors if they share their message and help too.
func Fold(findings diag.List) (folded diag.List) {
	type kind struct {
		severity            diag.Severity
		rule, message, help string
	}
	kindOf := func(d diag.Diagnostic) kind {
		if d.Severity == diag.Note {
			return kind{severity: d.Severity, rule: d.Rule}
		}
		return kind{d.Severity, d.Rule, d.Message, d.Help}
	}
	groups := map[kind]diag.List{}
	for _, d := range findings {
		groups[kindOf(d)] = append(groups[kindOf(d)], d)
	}
	for _, d := range findings {
		switch group := groups[kindOf(d)]; {
		case len(group) >= fewestFolded:
			folded = append(folded, foldGroup(group))
			delete(groups, kindOf(d))
		case len(group) > 0:
			folded = append(folded, d)
		}
	}
	return folded
}

func foldGroup(group diag.List) diag.Diagnostic {
	first, rest := group[0], group[1:]
	var lines []string
	line := "also:"
	for i, d := range rest[:min(len(rest), mostListed)] {
		item := " " + mention(d, first)
		if i < len(rest)-1 {
			item += ","
		}
		if len(line)+len(item) > listWidth && i > 0 {
			lines, line = append(lines, line), "     "
		}
		line += item
	}
	if len(rest) > mostListed {
		line += fmt.Sprintf(" and %d more", len(rest)-mostListed)
	}
	lines = append(lines, line, "--format short shows each of them")
	first.Message += fmt.Sprintf(" (%d findings like this)", len(group))
	first.Note = strings.TrimLeft(first.Note+"\n"+strings.Join(lines, "\n"), "\n")
	return first
}

// mention names a repeat by the word that sets it apart from the first, or else by its place.
func mention(d, first diag.Diagnostic) string {
	const longest = 60
	word := d.Span.Text()
	if d.Message != first.Message && word != "" && len(word) <= longest && !strings.ContainsAny(word, " \t\r\n") {
		return word
	}
	return diag.Printable(d.Span.String())
}
