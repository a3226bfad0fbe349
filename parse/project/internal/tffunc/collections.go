package tffunc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function/stdlib"
)

// maxProduct bounds setproduct, whose result grows as a power of its input.
const maxProduct = 100_000

// IsMapping reports whether v is an object or a map.
func IsMapping(v cty.Value) bool {
	return !v.IsNull() && (v.Type().IsObjectType() || v.Type().IsMapType())
}

// IsSequence reports whether v is a list, a tuple or a set.
func IsSequence(v cty.Value) bool { return !v.IsNull() && v.CanIterateElements() && !IsMapping(v) }

func length(args []cty.Value) (cty.Value, error) {
	if args[0].CanIterateElements() {
		return cty.NumberIntVal(int64(args[0].LengthInt())), nil
	}
	return stdlib.Strlen(args[0])
}

func index(args []cty.Value) (cty.Value, error) {
	if IsSequence(args[0]) {
		if i := slices.IndexFunc(args[0].AsValueSlice(), args[1].RawEquals); i >= 0 {
			return cty.NumberIntVal(int64(i)), nil
		}
	}
	return cty.NilVal, errors.New("the list does not hold that item")
}

func one(args []cty.Value) (cty.Value, error) {
	switch {
	case !IsSequence(args[0]) || args[0].LengthInt() > 1:
		return cty.NilVal, errors.New("it takes a list of one item or none")
	case args[0].LengthInt() == 0:
		return cty.NullVal(cty.DynamicPseudoType), nil
	}
	return args[0].AsValueSlice()[0], nil
}

func sum(args []cty.Value) (cty.Value, error) {
	refused := errors.New("it takes a list of one or more numbers")
	if !IsSequence(args[0]) || args[0].LengthInt() == 0 {
		return cty.NilVal, refused
	}
	total := cty.Zero
	for _, item := range args[0].AsValueSlice() {
		number, err := convert.Convert(item, cty.Number)
		if err != nil || number.IsNull() {
			return cty.NilVal, refused
		}
		total = total.Add(number)
	}
	return total, nil
}

func allTrue(args []cty.Value) (cty.Value, error) {
	isNotTrue := func(v cty.Value) bool { return !v.RawEquals(cty.True) }
	return cty.BoolVal(!slices.ContainsFunc(args[0].AsValueSlice(), isNotTrue)), nil
}

func anyTrue(args []cty.Value) (cty.Value, error) {
	return cty.BoolVal(slices.ContainsFunc(args[0].AsValueSlice(), cty.True.RawEquals)), nil
}

// coalesce skips empty strings too, unlike the library's.
func coalesce(args []cty.Value) (cty.Value, error) {
	for _, arg := range args {
		if !arg.IsNull() && !arg.RawEquals(cty.StringVal("")) {
			return arg, nil
		}
	}
	return cty.NilVal, errors.New("every value is null or empty")
}

// lookup takes a default that is null, or none, unlike the library's.
func lookup(args []cty.Value) (cty.Value, error) {
	if len(args) < 2 || len(args) > 3 || !IsMapping(args[0]) {
		return cty.NilVal, errors.New("it takes a map, a key and perhaps a default")
	}
	key, err := convert.Convert(args[1], cty.String)
	if err != nil || key.IsNull() {
		return cty.NilVal, errors.New("the key must be a string")
	}
	if value, ok := args[0].AsValueMap()[key.AsString()]; ok {
		return value, nil
	}
	if len(args) == 2 {
		return cty.NilVal, fmt.Errorf("the map has no key %q", key.AsString())
	}
	return args[2], nil
}

func transpose(args []cty.Value) (cty.Value, error) {
	keysOf := map[string][]cty.Value{}
	for key, list := range args[0].Elements() {
		if list.IsNull() || slices.ContainsFunc(list.AsValueSlice(), cty.Value.IsNull) {
			return cty.NilVal, errors.New("the lists must not hold null")
		}
		for _, item := range list.AsValueSlice() {
			keysOf[item.AsString()] = append(keysOf[item.AsString()], key)
		}
	}
	if len(keysOf) == 0 {
		return cty.MapValEmpty(cty.List(cty.String)), nil
	}
	result := map[string]cty.Value{}
	for item, keys := range keysOf {
		result[item] = cty.ListVal(keys)
	}
	return cty.MapVal(result), nil
}

func matchKeys(args []cty.Value) (cty.Value, error) {
	values, keys, wanted := args[0].AsValueSlice(), args[1].AsValueSlice(), args[2].AsValueSlice()
	if len(values) != len(keys) {
		return cty.NilVal, errors.New("there must be as many keys as values")
	}
	var found []cty.Value
	for i, key := range keys {
		if slices.ContainsFunc(wanted, key.RawEquals) {
			found = append(found, values[i])
		}
	}
	if found == nil {
		return cty.ListValEmpty(args[0].Type().ElementType()), nil
	}
	return cty.ListVal(found), nil
}

func setProduct(args []cty.Value) (cty.Value, error) {
	size := 1
	for _, arg := range args {
		if !IsSequence(arg) {
			return cty.NilVal, errors.New("it takes sets or lists")
		}
		if size *= arg.LengthInt(); size > maxProduct {
			return cty.NilVal, fmt.Errorf("the result would have more than %d items", maxProduct)
		}
	}
	return stdlib.SetProduct(args...)
}

func listOf(args []cty.Value) (cty.Value, error) { return cty.TupleVal(args), nil }

func mapOf(args []cty.Value) (cty.Value, error) {
	fields := map[string]cty.Value{}
	for pair := range slices.Chunk(args, 2) {
		if len(pair) < 2 || pair[0].IsNull() || pair[0].Type() != cty.String {
			return cty.NilVal, errors.New("it takes a string and a value, in turns")
		}
		fields[pair[0].AsString()] = pair[1]
	}
	return cty.ObjectVal(fields), nil
}
