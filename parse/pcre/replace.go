package pcre

import (
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
)

// Expand appends a replacement as regsub reads it: \1 and \{12} are groups, and
// any other byte after a backslash stands for itself. It stops soon after the
// result has outgrown a request's workspace.
func Expand(out []byte, replacement string, group func(n int) string) []byte {
	for len(out) <= builtin.MaxWorkspace {
		i := strings.IndexByte(replacement, '\\')
		if i < 0 || i == len(replacement)-1 {
			break
		}
		out, replacement = append(out, replacement[:i]...), replacement[i+1:]
		if n, width := groupNumber(replacement); width > 0 {
			out, replacement = append(out, group(n)...), replacement[width:]
		} else {
			out, replacement = append(out, replacement[0]), replacement[1:]
		}
	}
	return append(out, replacement...)
}

// groupNumber reads the digit, or the number in braces, that opens s.
func groupNumber(s string) (n, width int) {
	if '0' <= s[0] && s[0] <= '9' {
		return int(s[0] - '0'), 1
	}
	if end := strings.IndexByte(s[:min(len(s), len("{19}"))], '}'); s[0] == '{' && end > 0 {
		if n, err := strconv.ParseUint(s[1:end], 10, 8); err == nil && n <= builtin.MaxCaptureGroup {
			return int(n), end + 1
		}
	}
	return 0, 0
}
