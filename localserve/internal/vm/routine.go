package vm

import (
	"math"
	"slices"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// A routine is a compiled subroutine. Its instructions are one flat list, in which
// if, switch and goto are all forward jumps.
type routine struct {
	instructions []instruction
	locals       int
}

type instruction struct {
	span source.Span
	do   stmt
}

// A stmt is a compiled statement. It returns where to go, or nil for the next instruction.
type stmt func(*Context) *label

// A label is an index of a routine's instructions.
type label struct{ index int }

// Two labels lie past the end of every routine.
var (
	returned = &label{math.MaxInt} // to the caller
	exited   = &label{math.MaxInt} // from the state
)

// run reports whether the routine ended the state.
func (r *routine) run(c *Context) bool {
	var to *label
	for i := 0; i < len(r.instructions); {
		s := &r.instructions[i]
		c.at = &s.span
		if to = s.do(c); to == nil {
			i++
		} else {
			i = to.index
		}
	}
	return to == exited
}

// push makes room for fresh locals, and returns where they start.
func (m *machine) push(locals int) int {
	frame := len(m.stack)
	m.stack = slices.Grow(m.stack, locals)[:frame+locals]
	clear(m.stack[frame:])
	return frame
}

func (cc *compiler) routine(sub *check.Sub) *routine {
	r := cc.routines[sub]
	if r == nil {
		a := assembler{compiler: cc}
		for _, body := range sub.Bodies {
			a.statement(body)
		}
		r = cc.withActivation(sub, &routine{instructions: a.instructions, locals: len(sub.Locals)})
		cc.routines[sub] = r
	}
	return r
}

// call compiles a call of a subroutine, which yields whether it ended the state.
func (cc *compiler) call(sub *check.Sub, args []check.Expr) expr[bool] {
	if cc.unit != nil {
		return cc.unit.call(sub, args)
	}
	return cc.directCall(sub, args)
}

func (cc *compiler) directCall(sub *check.Sub, args []check.Expr) expr[bool] {
	if sub.External {
		return func(c *Context) bool {
			c.note("skips " + sub.Name + ", which no file defines")
			c.result = cell{}
			return false
		}
	}
	callee := cc.routine(sub)
	values := make([]func(*Context) cell, len(args))
	for i, arg := range args {
		values[i] = kindOf(sub.Params[i].Type).toCell(cc.expression(arg))
	}
	return func(c *Context) bool {
		caller, at := c.frame, c.at
		frame := c.push(callee.locals)
		for i, value := range values {
			v := value(c) // which may move the stack
			c.stack[frame+i] = v
		}
		c.frame = frame
		if callee.run(c) {
			return true
		}
		c.stack, c.frame, c.at = c.stack[:frame], caller, at
		return false
	}
}

func (cc *compiler) subCall(e *check.SubCall) operand {
	call := cc.call(e.Sub, e.Args)
	return kindOf(e.Type()).fromCell(func(c *Context) *cell {
		if call(c) {
			panic(halt{})
		}
		return &c.result
	})
}
