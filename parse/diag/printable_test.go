package diag_test

import (
	"strings"
	"testing"
	"unicode"

	"github.com/vcl/vcl/parse/diag"
)

var ciCommands = map[string]string{
	"::error::boom":                    "∶:error::boom",
	"\t::add-mask::x":                  "    ∶:add-mask::x",
	"a\n::error::boom":                 "a␊::error::boom",
	"a ##[error]boom ###vso[task.x]":   "a #♯[error]boom ##♯vso[task.x]",
	"##teamcity[buildProblem]":         "#♯teamcity[buildProblem]",
	"::1":                              "::1",
	"::ffff:192.0.2.1":                 "::ffff:192.0.2.1",
	"#### [heading] ####NAME#### a::b": "#### [heading] ####NAME#### a::b",
}

func TestPrintableDisarmsCICommands(t *testing.T) {
	for text, want := range ciCommands {
		if got := diag.Printable(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func FuzzPrintable(f *testing.F) {
	for text := range ciCommands {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got := diag.Printable(text)
		if strings.ContainsFunc(got, unicode.IsControl) || strings.Contains(got, "##[") || diag.Printable(got) != got {
			t.Errorf("%q became %q", text, got)
		}
	})
}
