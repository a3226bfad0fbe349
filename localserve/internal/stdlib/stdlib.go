// Package stdlib holds those of Fastly's functions whose result depends on
// their arguments alone, as plain Go.
//
// Strings are bytes. A false second result means that the VCL value is not set.
// An error is a code for fastly.error, and a STRING that comes with one is not set.
package stdlib

import (
	"errors"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
)

var (
	errBadDecrypt = errors.New("EBADDECRYPT")
	errDomain     = errors.New("EDOM")
	errInvalid    = errors.New("EINVAL")
	errNumber     = errors.New("EPARSENUM")
	errRange      = errors.New("ERANGE")
	errUTF8       = errors.New("EUTF8")
)

// tooLong is a length that no workspace holds. A result that would be longer
// stops growing about here, and the caller refuses it all the same.
const tooLong = builtin.MaxWorkspace + 1

// cSpace is what C's isspace accepts.
const cSpace = " \t\n\v\f\r"

// untilNUL ends decoded bytes where a VCL string would.
func untilNUL(s string) string {
	s, _, _ = strings.Cut(s, "\x00")
	return s
}
