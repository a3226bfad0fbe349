package vm

import (
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A variable is a row of a table of Fastly's variables. The catalogue owns its
// type and scopes, and a test holds each row to it. Headers have no row, nor
// have old names for other variables.
type variable struct {
	name string
	// Either value or bind is set. Bind is for a variable that belongs to a
	// family, follows another one, or can be written.
	value operand
	bind  func(*compiler, *check.Variable) lvalue
	// owned says that writing it has an effect, so that it cannot be overridden.
	owned bool
	// standIn says that value is a constant in place of what only Fastly can know.
	standIn bool
}

func allVariables() []variable {
	return slices.Concat(requestVariables(), backendVariables(), responseVariables(), segmentVariables(),
		platformVariables(), timeVariables(), mathVariables(), connectionVariables(), tlsVariables(),
		geoVariables(), agentVariables(), firewallVariables())
}

var variableRows = sync.OnceValue(func() map[string]variable {
	index := make(map[string]variable, 512)
	for _, v := range allVariables() {
		index[v.name] = v
	}
	return index
})

// currentName returns the one name under which a variable that has several
// is implemented, traced and overridden.
func currentName(v *builtin.Variable) string {
	switch {
	case v.Successor != "":
		return v.Successor
	case v.Name == "req.request":
		return "req.method"
	case v.Name == "bereq.request":
		return "bereq.method"
	case v.Name == "time.now", v.Name == "time.now.sec":
		return strings.TrimPrefix(v.Name, "time.")
	}
	return v.Name
}

func (cc *compiler) variable(v *check.Variable) lvalue {
	if cc.unit != nil {
		return cc.unit.injectable(v, cc.lvalueOf(v))
	}
	return cc.lvalueOf(v)
}

func (cc *compiler) lvalueOf(v *check.Variable) lvalue {
	name := currentName(v.Def)
	row := cc.variables[name]
	value := row.value
	if fixed := cc.override(name); fixed != nil {
		value = cc.overridden(row, v, fixed)
	} else if row.bind != nil {
		return row.bind(cc, v)
	}
	if v.Def.Write == 0 {
		return readOnly{value}
	}
	def, _ := builtin.LookupVariable(name)
	return kindOf(def.Type).remembered(def, value)
}

// override returns the constant that stands in for a variable, or nil.
func (cc *compiler) override(name string) operand {
	if fixed := (*cc.overrides)[name]; fixed != nil {
		return fixed
	}
	return cc.configured[name]
}

// serviceID returns req.service_id if it is overridden, and otherwise "".
func (cc *compiler) serviceID() string {
	if fixed := cc.override("req.service_id"); fixed != nil {
		return as[string](fixed)(nil)
	}
	return ""
}

func (cc *compiler) named(name string) lvalue {
	def, _ := builtin.LookupVariable(name)
	return cc.variable(&check.Variable{Def: def})
}

type readOnly struct{ value operand }

func (r readOnly) read() operand     { return r.value }
func (readOnly) assign(operand) stmt { panic("vm: a write that the checker should have refused") }

// live is a variable that is computed when it is read.
func live[T any](name string, get func(*Context) T) variable {
	return variable{name: name, value: expr[T](get)}
}

// counted is a live INTEGER that Go holds as an int.
func counted(name string, get func(*Context) int) variable {
	return live(name, func(c *Context) int64 { return int64(get(c)) })
}

// fixed is a variable that is the same for every request.
func fixed[T any](name string, value T) variable { return variable{name: name, value: constant(value)} }

// standIn is a plausible value for what only Fastly's network can know.
// If VCL may write the variable, it reads back what it wrote.
func standIn[T any](name string, value T) variable {
	return variable{name: name, value: constant(value), standIn: true}
}

// owned is a variable that the engine acts on.
func owned[T any](name string, get func(*Context) T, set func(*Context, T)) variable {
	var p lvalue = accessor[T]{get, set}
	return variable{name: name, owned: true, bind: func(*compiler, *check.Variable) lvalue { return p }}
}

// stored is an owned variable that is a field of the context.
func stored[T any](name string, at func(*Context) *T) variable {
	return owned(name, func(c *Context) T { return *at(c) }, func(c *Context, v T) { *at(c) = v })
}

// storedLine is a stored STRING that goes into a request line or a status line.
func storedLine(name string, at func(*Context) *string) variable {
	return owned(name, func(c *Context) string { return *at(c) }, func(c *Context, v string) { *at(c) = firstLine(v) })
}

func storedStatus(name string, at func(*Context) *int) variable {
	return owned(name, func(c *Context) int64 { return int64(*at(c)) }, func(c *Context, v int64) { *at(c) = toInt(v) })
}

// compiled is a variable that depends on the program, or on which member of its family it is.
func compiled[T any](name string, get func(*compiler, *check.Variable) expr[T]) variable {
	return variable{name: name, bind: func(cc *compiler, v *check.Variable) lvalue { return readOnly{get(cc, v)} }}
}

// derived is a function of another variable, and so follows an override of that.
func derived[A, R any](name, from string, f func(A) R) variable {
	return compiled(name, func(cc *compiler, _ *check.Variable) expr[R] { return then(cc.named(from).read(), f) })
}

func same[T any](v T) T { return v }
