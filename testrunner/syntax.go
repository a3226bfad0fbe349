package testrunner

import (
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/script"
	"github.com/vcl/vcl/testrunner/report"
)

// CheckScript returns the mistake that would keep a script from starting, such
// as an unknown command, or nil. It runs nothing.
func CheckScript(src *source.File) *report.Failure { return script.Check(src) }

// ScriptSyntax returns the arguments of each command that scripts have beyond
// testscript's own, and the subjects of expect and capture.
func ScriptSyntax() (usage map[string]string, subjects []string) { return script.Syntax() }
