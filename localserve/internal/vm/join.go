package vm

import "github.com/vcl/vcl/parse/check"

// null is what a string that is not set adds to a header or a log line.
const null = "(null)"

func (s String) orNull() string {
	if !s.Set {
		return null
	}
	return s.Text
}

// join compiles a concatenation in which a part that is not set adds filler.
// The result is set if any part is, and has its text in either case.
func (cc *compiler) join(e *check.Concat, filler string) expr[String] {
	parts := make([]expr[String], len(e.Parts))
	for i, part := range e.Parts {
		parts[i] = as[String](cc.expression(part))
	}
	return as[String](cc.observed(e, expr[String](func(c *Context) String {
		start, set := len(c.parts), false
		for _, part := range parts {
			s := part(c)
			if set = set || s.Set; !s.Set {
				s.Text = filler
			}
			c.parts = append(c.parts, s.Text)
		}
		joined := c.concat(c.parts[start:]...)
		c.parts = c.parts[:start]
		return String{joined, set}
	})))
}

// display compiles a STRING in which whatever is not set shows as [null].
func (cc *compiler) display(e check.Expr) expr[string] {
	if joined, ok := e.(*check.Concat); ok {
		return as[string](cc.join(joined, null))
	}
	return then(cc.expression(e), String.orNull)
}

// headerValue is like display, but a value with no part that is set is not set.
func (cc *compiler) headerValue(e check.Expr) expr[String] {
	if joined, ok := e.(*check.Concat); ok {
		return cc.join(joined, null)
	}
	return as[String](cc.expression(e))
}
