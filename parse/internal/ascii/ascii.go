// Package ascii classifies characters. Names and patterns in VCL are bytes, for
// which package unicode would admit too much.
package ascii

import "unicode"

// IsLetter reports whether c is one of A to Z, in either case.
func IsLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

// IsDigit reports whether c is one of 0 to 9.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsWord reports whether c is a letter, a digit or an underscore.
func IsWord(c byte) bool { return IsLetter(c) || IsDigit(c) || c == '_' }

// IsAlphanumeric reports whether r is a letter or a digit of ASCII.
func IsAlphanumeric(r rune) bool {
	return r <= unicode.MaxASCII && (IsLetter(byte(r)) || IsDigit(byte(r)))
}
