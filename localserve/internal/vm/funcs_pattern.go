package vm

import (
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
		for from := 0; from <= len(input) && len(out) <= builtin.MaxWorkspace; found = true {
			if found && !all {
				break
			}
			offsets, err := re.Find(input, from, c.offsets)
			if c.checkMatch(err); err != nil {
				return input
			} else if offsets == nil {
				break
			}
			start, end := max(offsets[0], copied), max(offsets[1], copied)
			group := func(n int) string { return groupOf(input, offsets, n).Text }
			out = pcre.Expand(append(out, input[copied:start]...), replacement, group)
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
