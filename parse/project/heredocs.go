package project

import (
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
)

// RewriteHeredocs returns the text of a .tf file in which rewrite has replaced
// the VCL of each heredoc that is the content of custom VCL or of a snippet.
// It is given the code as it is written, less the heredoc's indentation.
//
// A heredoc stays as it is if it has a directive such as %{ if }, or if its
// placeholders would change. The error is a diagnostic for Terraform's syntax.
func RewriteHeredocs(file *source.File, rewrite func(code *source.File) string) (string, error) {
	return tfconfig.RewriteHeredocs(file, rewrite)
}
