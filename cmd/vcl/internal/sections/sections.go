// Package sections finds where the files of a test script lie within it.
//
// It is for editors, so it goes on where the test runner would refuse the script.
package sections

import (
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// A Section is a file of an archive.
type Section struct {
	Name string
	// Marker is the line "-- NAME --", and Body all that follows up to the next.
	Marker, Body source.Span
}

// Of returns the sections of a script, in order.
func Of(script *source.File) (sections []Section) {
	end := source.Pos(len(script.Text))
	for n := 1; n <= script.Lines(); n++ {
		line := script.Line(n)
		rest, opens := strings.CutPrefix(strings.TrimRight(line.Text(), " \t\r"), "-- ")
		name, closes := strings.CutSuffix(rest, " --")
		if name = strings.TrimSpace(name); !opens || !closes || name == "" {
			continue
		}
		if last := len(sections) - 1; last >= 0 {
			sections[last].Body.End = line.Start
		}
		sections = append(sections, Section{name, line, script.Span(script.Line(n+1).Start, end)})
	}
	return sections
}
