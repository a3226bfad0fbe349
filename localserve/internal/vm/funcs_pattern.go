package vm

import (
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/pcre"
)

func patternFunctions() []function {
	return []function{
		{"regsub", call3(substitute(false))},
		{"regsuball", call3(substitute(true))},
	}
}

func substitute(all bool) func(*Context, string, *pcre.Pattern, string) string {
	return func(c *Context, input string, pattern *pcre.Pattern, replacement string) string {
		if pattern == nil {
			return input
		}
		var room [256]byte
		re, out, copied, found := c.regexp(pattern), room[:0], 0, false
		for from := 0; from <= len(input) && len(out) <= builtin.MaxWorkspace && (all || !found); found = true {
			offsets, err := re.Find(input, from, c.offsets)
			if c.checkMatch(err); err != nil {
				return input
			} else if offsets == nil {
				break
			}
			start, end := max(offsets[0], copied), max(offsets[1], copied)
			out = expand(append(out, input[copied:start]...), replacement, input, offsets)
			if c.offsets, copied = offsets, end; end > from && end > start {
				from = end
			} else {
				from = max(from, end) + 1 // or an empty match would be found for ever
			}
		}
		if !found {
			return input
		}
		return c.keep(append(out, input[copied:]...))
	}
}

// expand appends a replacement, in which \1 and \{12} are groups.
// Any other byte after a backslash stands for itself.
func expand(out []byte, replacement, subject string, offsets []int) []byte {
	for len(out) <= builtin.MaxWorkspace {
		i := strings.IndexByte(replacement, '\\')
		if i < 0 || i == len(replacement)-1 {
			break
		}
		out, replacement = append(out, replacement[:i]...), replacement[i+1:]
		if n, width := groupNumber(replacement); width > 0 {
			out, replacement = append(out, groupOf(subject, offsets, n).Text...), replacement[width:]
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
