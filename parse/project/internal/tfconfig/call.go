package tfconfig

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/tffunc"
)

func (s *scope) callFunction(expr *hclsyntax.FunctionCallExpr) cty.Value {
	name, at := strings.TrimPrefix(expr.Name, "core::"), expr.Range()
	switch name {
	case "try":
		value, _ := s.try(expr.Args, at)
		return value
	case "can":
		// The last choice of a try is not tried, so one that cannot fail is added.
		_, ok := s.try(append(slices.Clip(expr.Args), &hclsyntax.TupleConsExpr{}), at)
		return cty.BoolVal(ok)
	}
	args := s.evalAll(expr.Args)
	if last := len(args) - 1; expr.ExpandFinal {
		rest := s.orStandIn(args[last], cty.EmptyTuple)
		if !tffunc.IsSequence(rest) {
			return s.fail(at, "the argument before ... must be a list")
		}
		args = append(args[:last], rest.AsValueSlice()...)
	}
	switch {
	case name == "templatefile" && len(args) == 2:
		return s.templateFile(args[0], args[1], expr.Args[len(expr.Args)-1], at)
	case name == "templatestring" && len(args) == 2:
		return s.templateText(args[0], args[1], expr.Args[len(expr.Args)-1], at)
	case len(args) == 1 && slices.Contains([]string{"abspath", "sensitive", "nonsensitive", "ephemeralasnull"}, name):
		return args[0] // a path stays relative, since the files may not be on a disk
	case isImpure(name):
		return s.computed(name+"()", at, nil)
	}
	f, ok := s.library[name]
	if !ok {
		if near := diag.Nearest(name, maps.Keys(s.library)); near != "" {
			return s.mistake(expr.NameRange, "there is no function %s: did you mean %s?", name, near)
		}
		return s.mistake(expr.NameRange, "there is no function %s", name)
	}
	return s.apply(name, f, args, at)
}

// isImpure reports whether a function needs a clock, a provider or more than this package has.
func isImpure(name string) bool {
	return strings.HasPrefix(name, "provider::") || slices.Contains([]string{
		"timestamp", "plantimestamp", "uuid", "bcrypt", "rsadecrypt", "pathexpand", "issensitive",
		"textencodebase64", "textdecodebase64",
	}, name)
}

// try returns the first choice that does not fail, and whether it came before the last.
func (s *scope) try(choices []hclsyntax.Expression, at hcl.Range) (value cty.Value, early bool) {
	if len(choices) == 0 {
		return s.mistake(at, "try needs an argument"), false
	}
	for _, choice := range choices[:len(choices)-1] {
		guesses, ok := s.log.attempt(func() { value = s.eval(choice) })
		if ok {
			s.log.note(guesses...)
			return value, true
		}
		if u := asUnknown(value); u != nil {
			guesses = append(guesses, u.guess)
		}
		s.log.note(slices.DeleteFunc(guesses, func(g *Guess) bool { return g.cause == failure })...)
	}
	return s.eval(choices[len(choices)-1]), false
}

// apply calls a function of the library on values that may be unknown.
func (s *scope) apply(name string, f function.Function, args []cty.Value, at hcl.Range) cty.Value {
	switch {
	case name == "merge" || name == "concat":
		empty := cty.EmptyTuple
		if name == "merge" {
			empty = cty.EmptyObject
		}
		for i, arg := range args {
			args[i] = s.orStandIn(arg, empty)
		}
	case name == "lookup" && len(args) > 1 && asUnknown(args[0]) != nil:
		return s.lookUpInUnknown(args, at)
	case name == "lookup" && len(args) == 2:
		return s.index(args[0], args[1], at)
	case len(args) > 0 && asUnknown(args[0]) != nil && name != "list":
		u := asUnknown(args[0])
		return unknown{guess: u.guess, path: name + " " + strings.TrimPrefix(u.path, "var.")}.value()
	}
	if onlyRearranges(name) {
		if result, err := invoke(f, args); err == nil {
			return s.bounded(result, at)
		}
	}
	for i, arg := range args {
		args[i] = s.withStandIns(s.orStandIn(arg, parameter(f, i).Type))
	}
	result, err := invoke(f, args)
	if err != nil && strings.HasPrefix(name, "file") && len(args) == 1 {
		return s.failToRead(err, args[0], at)
	} else if err != nil {
		return s.fail(at, "%s failed: %v", name, err)
	}
	s.origins.follow(name, args, result, s.span(at))
	return s.bounded(result, at)
}

// lookUpInUnknown takes the default, unless the type of the unknown value has the key.
func (s *scope) lookUpInUnknown(args []cty.Value, at hcl.Range) cty.Value {
	before := s.log.failures
	value := s.index(args[0], args[1], at)
	if len(args) > 2 && s.log.failures > before {
		s.log.failures = before
		s.log.note(asUnknown(args[0]).guess)
		return args[2]
	}
	return value
}

// onlyRearranges reports whether a function can move unknown values about without looking at them.
func onlyRearranges(name string) bool {
	return slices.Contains([]string{
		"merge", "concat", "lookup", "element", "flatten", "keys", "values", "length", "zipmap", "slice", "one",
		"reverse", "coalesce", "coalescelist", "tolist", "tomap", "toset", "list", "map",
	}, name)
}

func parameter(f function.Function, i int) function.Parameter {
	if params := f.Params(); i < len(params) {
		return params[i]
	}
	if rest := f.VarParam(); rest != nil {
		return *rest
	}
	return function.Parameter{Type: cty.DynamicPseudoType} // the call says that there are too many
}

func invoke(f function.Function, args []cty.Value) (cty.Value, error) {
	converted := make([]cty.Value, len(args))
	for i, arg := range args {
		var err error
		if converted[i], err = convert.Convert(arg, parameter(f, i).Type); err != nil {
			return cty.NilVal, fmt.Errorf("argument %d: %w", i+1, err)
		}
	}
	result, err := f.Call(converted)
	if _, panicked := errors.AsType[function.PanicError](err); panicked || err == nil && !result.IsWhollyKnown() {
		return cty.NilVal, errors.New("its arguments do not suit it")
	}
	return result, err
}
