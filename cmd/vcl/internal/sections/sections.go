// Package sections finds where the files of a test script lie within it.
//
// It is for editors, so it goes on where the test runner would refuse the script.
package sections

import (
	"path/filepath"
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// A Section is a file of an archive.
type Section struct {
	Name string
	// Marker is the line "-- NAME --", and Body all that follows up to the next.
	Marker, Body source.Span
}

// Commands returns the part of a script that comes before its files.
func Commands(script *source.File) source.Span {
	if all := Of(script); all != nil {
		return script.Span(0, all[0].Marker.Start)
	}
	return script.Span(0, source.Pos(len(script.Text)))
}

// Included returns the paths of the scripts that a script includes, whose files it gets too.
func Included(script *source.File) (paths []string) {
	for line := range strings.Lines(Commands(script).Text()) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == "include" {
			paths = append(paths, filepath.Join(filepath.Dir(script.Name), strings.Trim(words[1], "'")))
		}
	}
	return paths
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
