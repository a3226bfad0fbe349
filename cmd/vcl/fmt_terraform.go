package main

import (
	"errors"
	"strings"

	"github.com/vcl/vcl/format"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// formatHeredocs is format.File for the VCL in a .tf file. A heredoc with a
// placeholder in its code is no VCL as it stands, and is left alone.
func formatHeredocs(file *source.File, options format.Options) (string, error) {
	var mistakes diag.List
	formatted, err := project.RewriteHeredocs(file, func(code *source.File) string {
		text, err := format.File(code, options)
		if err == nil {
			return text
		}
		if list, ok := errors.AsType[diag.List](err); ok && !strings.Contains(code.Text, "${") {
			mistakes = append(mistakes, list...)
		}
		return code.Text
	})
	if err == nil && mistakes != nil {
		return "", mistakes
	}
	return formatted, err
}
