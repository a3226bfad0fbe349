package source

import "strings"

// An Escaping is a way to write text inside another language.
type Escaping uint8

// The escapings.
const (
	Verbatim          Escaping = iota
	TerraformTemplate          // a template or a heredoc, where ${ and %{ are doubled
	TerraformString            // the same, between quotes
	JSONString
)

// Escape returns text as it must be written in the user's file, to take the
// place of the span.
func (s Span) Escape(text string) string {
	for ; s.File != nil && len(s.File.pieces) > 0; s = s.inTemplate() {
		escaping := s.File.pieceAt(s.Start).Escaping
		if escaping == TerraformTemplate || escaping == TerraformString {
			text = strings.NewReplacer("${", "$${", "%{", "%%{").Replace(text)
		}
		if escaping == TerraformString || escaping == JSONString {
			text = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`).Replace(text)
		}
	}
	return text
}
