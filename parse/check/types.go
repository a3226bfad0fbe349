package check

import (
	"math/bits"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

// A typeSet has a bit for each of VCL's types.
type typeSet uint32

const (
	texts    typeSet = 1 << builtin.String
	integers typeSet = 1 << builtin.Integer
	floats   typeSet = 1 << builtin.Float
	bools    typeSet = 1 << builtin.Bool
	rtimes   typeSet = 1 << builtin.RTime
	times    typeSet = 1 << builtin.Time
	ips      typeSet = 1 << builtin.IP
	backends typeSet = 1 << builtin.Backend
	regexes  typeSet = 1 << builtin.Regex

	numbers     = integers | floats | rtimes | times
	printable   = texts | numbers | bools | ips | backends | regexes
	comparables = printable &^ regexes
)

func only(t builtin.Type) typeSet         { return 1 << t }
func (s typeSet) has(t builtin.Type) bool { return s&only(t) != 0 }
func (s typeSet) first() builtin.Type     { return builtin.Type(bits.TrailingZeros32(uint32(s))) }

// conversionRules returns the types that convert to a target: those that do in
// any form, and those that do only if they are not literals.
type conversionRules func(target builtin.Type) (anyForm, nonLiteral typeSet)

// converts reports whether x meets the result of some [conversionRules].
func converts(x Expr, anyForm, nonLiteral typeSet) bool {
	if isLiteral(x) {
		return anyForm.has(x.Type())
	}
	return (anyForm | nonLiteral).has(x.Type())
}

// assignableTypes returns what "=" takes on its right.
func assignableTypes(target builtin.Type) (anyForm, nonLiteral typeSet) {
	switch target {
	case builtin.String:
		return texts | bools, printable
	case builtin.Integer:
		return integers, numbers
	case builtin.Float:
		return integers | floats, numbers
	case builtin.RTime, builtin.Time:
		return rtimes | times, numbers
	case builtin.IP:
		return ips | texts, 0
	}
	return only(target), 0
}

// passableTypes is the same for arguments, which are stricter.
func passableTypes(param builtin.Type) (anyForm, nonLiteral typeSet) {
	switch param {
	case builtin.String:
		return texts, printable
	case builtin.Float:
		return integers | floats, 0
	}
	return only(param), 0
}

// operandTypes is the same for the right of an operator such as *=.
func operandTypes(op parse.Op, target builtin.Type) (anyForm, nonLiteral typeSet) {
	switch op {
	case parse.AddAssign, parse.SubAssign:
		switch target {
		case builtin.Integer, builtin.Float:
			return assignableTypes(target)
		case builtin.RTime:
			return rtimes, integers | floats | times
		case builtin.Time:
			return rtimes, integers | floats
		}
	case parse.MulAssign, parse.DivAssign, parse.RemAssign:
		switch target {
		case builtin.Integer:
			return integers, floats
		case builtin.Float, builtin.RTime:
			return integers | floats, 0
		}
	case parse.AndAssign, parse.OrAssign:
		return bools & only(target), 0
	default:
		return integers & only(target), 0
	}
	return 0, 0
}

// refusesStrings reports whether no STRING can stand where t is wanted.
func refusesStrings(t builtin.Type) bool { return (numbers | backends).has(t) }
