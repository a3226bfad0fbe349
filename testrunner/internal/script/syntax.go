package script

import (
	"slices"

	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/report"
)

// Check returns what would keep a script from starting, or nil.
func Check(src *source.File) *report.Failure {
	if _, err := read(src, new(services.Loader)); err != nil {
		return asFailure(err)
	}
	return nil
}

// Syntax returns the arguments of each command, and the names of the subjects.
func Syntax() (usage map[string]string, subjects []string) {
	usage = map[string]string{}
	for name, c := range commands() {
		usage[name] = c.usage
	}
	return usage, slices.Clone(subjectNames)
}
