package tfconfig

import (
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/project/internal/tffunc"
)

// An unknown is a value that is not known, or an object of which only some attributes are.
type unknown struct {
	guess *Guess
	// path names the value, which may be a part of what the guess names.
	path string
	// kind is cty.DynamicPseudoType unless a variable's declaration says.
	kind cty.Type
	// attribute, if set, returns those that are known.
	attribute func(name string) (cty.Value, bool)
}

var unknownType = sync.OnceValue(func() cty.Type { return cty.Capsule("unknown value", reflect.TypeFor[unknown]()) })

func (u unknown) value() cty.Value {
	if u.kind == cty.NilType {
		u.kind = cty.DynamicPseudoType
	}
	return cty.CapsuleVal(unknownType(), &u)
}

// asUnknown returns nil for a value that is known, though parts of it may not be.
func asUnknown(v cty.Value) *unknown {
	if v.IsNull() || !v.Type().IsCapsuleType() {
		return nil
	}
	return v.EncapsulatedValue().(*unknown)
}

// computed returns the value called name that only an apply can tell, unless the user gave one.
func (in *instance) computed(name string, at hcl.Range, attribute func(string) (cty.Value, bool)) cty.Value {
	if given, ok := in.inputs.given[name]; ok {
		return in.input(given, cty.DynamicPseudoType)
	}
	g := in.computedGuesses[name]
	if g == nil {
		g = untilApply(name, in.span(at))
		g.Help = fmt.Sprintf("to set it, pass --var '%s=VALUE', or add it to [terraform.vars] in vcl.toml", name)
		in.computedGuesses[name] = g
	}
	return unknown{guess: g, path: name, attribute: attribute}.value()
}

// mapItems changes each item of a collection that holds an unknown value. It returns any other value as it is.
func mapItems(v cty.Value, change func(key, item cty.Value) cty.Value) cty.Value {
	if v.IsNull() || !v.CanIterateElements() || !holdsUnknown(v.Type()) {
		return v
	}
	items, fields := []cty.Value{}, map[string]cty.Value{}
	for key, item := range v.Elements() {
		if tffunc.IsMapping(v) {
			fields[key.AsString()] = change(key, item)
		} else {
			items = append(items, change(key, item))
		}
	}
	if tffunc.IsMapping(v) {
		return cty.ObjectVal(fields)
	}
	return cty.TupleVal(items)
}

func holdsUnknown(t cty.Type) bool {
	switch {
	case t.IsCollectionType():
		return holdsUnknown(t.ElementType())
	case t.IsTupleType():
		return slices.ContainsFunc(t.TupleElementTypes(), holdsUnknown)
	case t.IsObjectType():
		for _, attribute := range t.AttributeTypes() {
			if holdsUnknown(attribute) {
				return true
			}
		}
	}
	return t.IsCapsuleType()
}

// partOf returns an attribute or an item of an unknown value.
func (in *instance) partOf(u *unknown, key string, at hcl.Range) cty.Value {
	if u.attribute != nil {
		if value, ok := u.attribute(key); ok {
			return value
		}
	}
	if u.guess.cause == computed && u.path == u.guess.name {
		return in.computed(u.path+"."+key, at, nil)
	}
	part := unknown{guess: u.guess, path: u.path + "." + key}
	switch {
	case u.kind.IsCollectionType():
		part.kind = u.kind.ElementType()
	case u.kind.IsObjectType() && u.kind.HasAttribute(key):
		part.kind = u.kind.AttributeType(key)
	case u.guess.cause != computed:
		in.log.failures++ // nothing says that there is such a part, so try takes its next choice
	}
	return part.value()
}
