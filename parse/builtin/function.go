package builtin

import (
	"iter"
	"strings"
	"sync"
)

// A Function is one of Fastly's functions.
type Function struct {
	Name       string
	Params     []Param
	Result     Type
	Scope      Scope
	Deprecated bool
	// Successor is what to call in place of a deprecated function.
	Successor string
	Doc       string
	// Approximation says how the local result differs from Fastly's.
	// It is empty when it does not.
	Approximation string
}

// A Param is a parameter of a [Function].
type Param struct {
	Name string
	Type Type
	// Choices are the words that a parameter of type [Word] accepts.
	Choices []string
	// Holds is the type of a [Table] parameter's values; Invalid admits any.
	Holds    Type
	Optional bool
	// Repeats marks a last parameter that may be given many times.
	Repeats bool
	// Constant marks a parameter that takes only a literal.
	Constant bool
}

// Functions yields every function, related ones together.
func Functions() iter.Seq[*Function] {
	return entries(stringFunctions, httpFunctions, digestFunctions, numberFunctions,
		timeFunctions, platformFunctions)
}

// LookupFunction returns the function called name, or nil.
func LookupFunction(name string) *Function { return functionIndex()[name] }

var functionIndex = sync.OnceValue(func() map[string]*Function {
	index := make(map[string]*Function, 256)
	for f := range Functions() {
		index[f.Name] = f
	}
	return index
})

// Signature returns the function as the reference shows it, such as
// "substr(STRING s, INTEGER offset, [INTEGER length]) STRING".
func (f *Function) Signature() string {
	params := make([]string, len(f.Params))
	for i, p := range f.Params {
		params[i] = p.String()
	}
	signature := f.Name + "(" + strings.Join(params, ", ") + ")"
	if f.Result == Void {
		return signature
	}
	return signature + " " + f.Result.String()
}

func (p Param) String() string {
	text := p.Type.String()
	if p.Type == Word {
		text = strings.Join(p.Choices, "|")
	}
	text += " " + p.Name
	if p.Repeats {
		text += "..."
	}
	if p.Optional {
		return "[" + text + "]"
	}
	return text
}
