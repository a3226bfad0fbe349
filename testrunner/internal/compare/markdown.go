package compare

import (
	"fmt"
	"io"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/explain"
)

// maxDifferencesInMarkdown keeps a report within the 65,536 characters of a pull request's comment.
const maxDifferencesInMarkdown = 20

// Markdown writes the report for a pull request. All that comes from the
// service is set as code, so it can neither link nor mention anyone.
func (r *Report) Markdown(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "## What this change does\n\n%s\n", r.verdict())
	differences, more := abridge(r.Differences, maxDifferencesInMarkdown)
	for _, d := range differences {
		fmt.Fprintf(&text, "\n### %s\n\n", codeSpan(d.Summary))
		for _, callout := range d.Callouts {
			label, consequence := callout.words()
			fmt.Fprintf(&text, "**%s**: %s.\n\n", strings.ToUpper(label[:1])+label[1:], consequence)
		}
		text.WriteString("| | before | after |\n| --- | --- | --- |\n")
		changes, more := abridge(d.Changes, maxChangesShown)
		for _, c := range changes {
			fmt.Fprintf(&text, "| %s | %s | %s |\n", cell(c.Subject), valueCell(c.Before), valueCell(c.After))
		}
		if more != "" {
			fmt.Fprintf(&text, "| %s | | |\n", more)
		}
		text.WriteString(codeBlock(abridge(d.Lines, maxLinesShown)))
	}
	if more != "" {
		fmt.Fprintf(&text, "\n%s, which `vcl diff` lists.\n", more)
	}
	if k := r.Rekeyed; k != nil {
		fmt.Fprintf(&text,
			"\n### The cache key has changed\n\nThe deploy empties the cache of such requests as %s: %s becomes %s.\n",
			codeSpan(k.Request), codeSpan(explain.Clip(k.Before)), codeSpan(explain.Clip(k.After)))
	}
	for _, list := range r.listings() {
		if len(list.lines) > 0 {
			fmt.Fprintf(&text, "\n### %s\n%s", list.heading, codeBlock(abridge(list.lines, maxListed)))
		}
	}
	if t := r.Traffic; t != nil {
		quoted := *t
		quoted.FirstProblem = codeSpan(t.FirstProblem)
		fmt.Fprintf(&text, "\n### Real traffic\n\n%s\n", quoted.sentence())
		kinds, _ := abridge(t.Kinds, maxListed)
		if len(kinds) > 0 {
			text.WriteString("\n| share | what differs | example |\n| --- | --- | --- |\n")
		}
		for _, kind := range kinds {
			fmt.Fprintf(&text, "| %s | %s | %s |\n", cell(t.share(kind.Requests)), cell(kind.What), cell(kind.Example))
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// fence returns more backticks than a text has in a row, and at least that many.
func fence(text string, least int) string {
	ticks := strings.Repeat("`", least)
	for strings.Contains(text, ticks) {
		ticks += "`"
	}
	return ticks
}

func codeSpan(text string) string {
	text = diag.Printable(text)
	ticks := fence(text, 1)
	if len(ticks) > 1 || text == "" {
		text = " " + text + " "
	}
	return ticks + text + ticks
}

// cell escapes the bars, which end a table's cell even in code. A backslash just before one would undo that.
func cell(text string) string {
	return codeSpan(strings.NewReplacer(`\|`, `\ \|`, "|", `\|`).Replace(text))
}

func valueCell(value *string) string {
	if value == nil {
		return "not set"
	}
	return cell(shown(value))
}

func codeBlock(lines []Line, more string) string {
	var code strings.Builder
	for _, l := range lines {
		code.WriteString(diag.Printable(l.sign()+" "+l.location()+"  "+explain.Clip(l.Text)) + "\n")
	}
	if more != "" {
		code.WriteString("  " + more + "\n")
	}
	if code.Len() == 0 {
		return ""
	}
	ticks := fence(code.String(), 3)
	return "\n" + ticks + "diff\n" + code.String() + ticks + "\n"
}
