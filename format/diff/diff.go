// Package diff shows how two texts differ, line by line.
//
// [Unified] writes the form that patch and git apply read. Texts are compared
// as bytes, so line ends and invalid UTF-8 count.
package diff

import (
	"fmt"
	"strings"

	"github.com/sergi/go-diff/diffmatchpatch"
)

// context is how many unchanged lines stand around a change.
const context = 3

// Unified returns the changes that turn before into after, or "" if they are equal.
func Unified(beforeName, afterName, before, after string) string {
	if before == after {
		return ""
	}
	var out strings.Builder
	fmt.Fprintf(&out, "--- %s\n+++ %s\n", beforeName, afterName)
	lines := compare(before, after)
	for {
		var hunk []line
		if hunk, lines = nextHunk(lines); hunk == nil {
			return out.String()
		}
		writeHunk(&out, hunk)
	}
}

type line struct {
	mark byte // ' ', '-' or '+'
	text string
	// How many lines of each text come earlier.
	before, after int
}

func compare(before, after string) []line {
	differ := diffmatchpatch.New()
	a, b, texts := differ.DiffLinesToRunes(before, after)
	var lines []line
	var next line
	for _, run := range differ.DiffCharsToLines(differ.DiffMainRunes(a, b, false), texts) {
		next.mark = "- +"[run.Type-diffmatchpatch.DiffDelete]
		for next.text = range strings.Lines(run.Text) {
			lines = append(lines, next)
			next = next.past()
		}
	}
	return lines
}

// past returns l with itself counted.
func (l line) past() line {
	if l.mark != '+' {
		l.before++
	}
	if l.mark != '-' {
		l.after++
	}
	return l
}

// nextHunk returns the first changes whose contexts touch, and what follows them.
func nextHunk(lines []line) (hunk, rest []line) {
	first, last := -1, -1
	for i := 0; i < len(lines) && (first < 0 || i <= last+2*context+1); i++ {
		if lines[i].mark == ' ' {
			continue
		}
		if last = i; first < 0 {
			first = i
		}
	}
	if first < 0 {
		return nil, nil
	}
	end := min(last+context+1, len(lines))
	return lines[max(first-context, 0):end], lines[end:]
}

func writeHunk(out *strings.Builder, hunk []line) {
	start, end := hunk[0], hunk[len(hunk)-1].past()
	fmt.Fprintf(out, "@@ -%s +%s @@\n", lineRange(start.before, end.before), lineRange(start.after, end.after))
	for _, l := range hunk {
		out.WriteByte(l.mark)
		out.WriteString(l.text)
		if !strings.HasSuffix(l.text, "\n") {
			out.WriteString("\n\\ No newline at end of file\n")
		}
	}
}

// lineRange names the lines after start up to end. An empty range is named
// for the line before it.
func lineRange(start, end int) string {
	switch end - start {
	case 0:
		return fmt.Sprintf("%d,0", start)
	case 1:
		return fmt.Sprint(end)
	}
	return fmt.Sprintf("%d,%d", start+1, end-start)
}
