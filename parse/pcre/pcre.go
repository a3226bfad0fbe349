// Package pcre gives VCL its regular expressions: PCRE2, on bytes.
package pcre

// A Pattern is a valid regular expression.
type Pattern struct {
	text string
}

// String returns the pattern as it was written.
func (p *Pattern) String() string { return p.text }
