package vm

import (
	"fmt"
	"slices"
	"sync"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

func allFunctions() []function {
	return slices.Concat(pureFunctions(), patternFunctions(), headerFunctions(), tableFunctions(),
		rateLimitFunctions(), chanceFunctions(), platformFunctions())
}

var bindings = sync.OnceValue(func() map[string]binding {
	index := make(map[string]binding, 256)
	for _, f := range allFunctions() {
		index[f.name] = f.binding
	}
	return index
})

func (cc *compiler) arguments(e *check.FuncCall) []operand {
	args := make([]operand, len(e.Args), len(e.Args)+1) // with room for a fallback
	for i, arg := range e.Args {
		if i < len(e.Func.Params) && e.Func.Params[i].Type == builtin.Header {
			args[i] = constant(*headerOf(arg.(*check.Header)))
		} else if e.Func.Name == "header.set" && i == len(e.Args)-1 {
			args[i] = cc.headerValue(arg)
		} else {
			args[i] = cc.expression(arg)
		}
	}
	return args
}

func (cc *compiler) funcCall(e *check.FuncCall) operand {
	if cc.unit != nil {
		if call := cc.unit.function(e); call != nil {
			return call
		}
	}
	b, ok := bindings()[e.Func.Name]
	if !ok {
		return kindOf(e.Type()).fromCell(func(c *Context) *cell {
			c.fault(fmt.Errorf("%s cannot run locally", e.Func.Name))
			return nil
		})
	}
	result := b.bind(cc.arguments(e))
	if e.Type() == builtin.String {
		return withinWorkspace(result)
	}
	return result
}

// repeated binds a function whose last parameter takes any number of STRINGs.
func repeated(bind func(args []operand) expr[void], params ...builtin.Type) binding {
	b := bound(bind, append(params, builtin.String)...)
	b.repeats = true
	return b
}

func allAs[T any](args []operand) []expr[T] {
	values := make([]expr[T], len(args))
	for i, arg := range args {
		values[i] = as[T](arg)
	}
	return values
}
