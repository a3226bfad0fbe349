package vm

import (
	"github.com/vcl/vcl/parse/builtin"
)

// workspaceAtStart is what Fastly has used before it reads a request's headers.
const workspaceAtStart = 8704

// Charge uses up workspace.
func (c *Context) Charge(bytes int) { c.used += bytes }

// fits reports whether the workspace has that many bytes left.
// If it has not, the request usually ends here: see [Context.overflow].
func (c *Context) fits(bytes int) bool {
	if c.used+bytes <= builtin.MaxWorkspace {
		return true
	}
	c.overflowed = true
	c.failWith(codeWorkspace)
	c.overflow("workspace", "bytes of workspace", c.used+bytes, builtin.MaxWorkspace)
	return false
}

// withinWorkspace bounds a string that VCL makes. Without loops, doubling is
// still a quick way to fill any machine.
func withinWorkspace(x operand) operand {
	if plain, ok := x.(expr[string]); ok {
		return expr[String](func(c *Context) String {
			s := plain(c)
			return textIf(s, c.fits(len(s)))
		})
	}
	made := as[String](x)
	return expr[String](func(c *Context) String {
		s := made(c)
		return textIf(s.Text, s.Set && c.fits(len(s.Text)))
	})
}
