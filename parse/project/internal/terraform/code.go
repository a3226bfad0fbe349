package terraform

import (
	"fmt"
	"strings"
)

// code is VCL that is being written.
type code struct{ strings.Builder }

func (c *code) line(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

// property writes a backend's property, if the block sets that number.
func (c *code) property(b *block, key, name, unit string) {
	if n := b.number(key, 0); n > 0 {
		c.line("  .%s = %d%s;", name, n, unit)
	}
}

// quote returns a literal that holds text, whatever text holds.
func quote(text string) string {
	if !strings.ContainsAny(text, "\"%\r\n") {
		return `"` + text + `"`
	}
	tag := ""
	for strings.Contains(text, `"`+tag+"}") {
		tag += "x"
	}
	return "{" + tag + `"` + text + `"` + tag + "}"
}

// identifier spells a name as Fastly does in VCL.
func identifier(name string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, name)
}
