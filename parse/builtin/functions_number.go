package builtin

var numberFunctions = []Function{
	{
		Name: "math.acos", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the angle, in radians, whose cosine is x.",
	},
	{
		Name: "math.acosh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the inverse hyperbolic cosine.",
	},
	{
		Name: "math.asin", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the angle, in radians, whose sine is x.",
	},
	{
		Name: "math.asinh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the inverse hyperbolic sine.",
	},
	{
		Name: "math.atan", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the angle, in radians, whose tangent is x.",
	},
	{
		Name: "math.atan2", Result: Float, Scope: all,
		Params: []Param{{Name: "y", Type: Float}, {Name: "x", Type: Float}},
		Doc:    "Returns the angle of the point (x, y), in radians.",
	},
	{
		Name: "math.atanh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the inverse hyperbolic tangent.",
	},
	{
		Name: "math.ceil", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Rounds toward positive infinity.",
	},
	{
		Name: "math.cos", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the cosine of an angle in radians.",
	},
	{
		Name: "math.cosh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the hyperbolic cosine.",
	},
	{
		Name: "math.exp", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Raises e to the power x.",
	},
	{
		Name: "math.exp2", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Raises 2 to the power x.",
	},
	{
		Name: "math.floor", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Rounds toward negative infinity.",
	},
	{
		Name: "math.is_finite", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Reports whether x is neither infinite nor NaN.",
	},
	{
		Name: "math.is_infinite", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Reports whether x is an infinity of either sign.",
	},
	{
		Name: "math.is_nan", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Reports whether x is NaN.",
	},
	{
		Name: "math.is_normal", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Reports whether x is finite, and neither zero nor subnormal.",
	},
	{
		Name: "math.is_subnormal", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Reports whether x is too near zero for full precision, without being zero.",
	},
	{
		Name: "math.log", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the natural logarithm. A negative x sets EDOM, and zero ERANGE.",
	},
	{
		Name: "math.log10", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the base-10 logarithm. A negative x sets EDOM, and zero ERANGE.",
	},
	{
		Name: "math.log2", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the base-2 logarithm. A negative x sets EDOM, and zero ERANGE.",
	},
	{
		Name: "math.round", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Rounds to the nearest whole number, ties away from zero.",
	},
	{
		Name: "math.roundeven", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Rounds to the nearest whole number, ties to the even one.",
	},
	{
		Name: "math.roundhalfdown", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Rounds to the nearest whole number, ties toward negative infinity.",
	},
	{
		Name: "math.roundhalfup", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Rounds to the nearest whole number, ties toward positive infinity.",
	},
	{
		Name: "math.sin", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the sine of an angle in radians.",
	},
	{
		Name: "math.sinh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the hyperbolic sine.",
	},
	{
		Name: "math.sqrt", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the square root. A negative x gives NaN and sets EDOM.",
	},
	{
		Name: "math.tan", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the tangent of an angle in radians.",
	},
	{
		Name: "math.tanh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Returns the hyperbolic tangent.",
	},
	{
		Name: "math.trunc", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
		Doc:    "Rounds toward zero.",
	},
	{
		Name: "randombool", Result: Bool, Scope: all,
		Params: []Param{{Name: "numerator", Type: Integer}, {Name: "denominator", Type: Integer}},
		Doc:    "Returns true with the chance numerator in denominator.",
	},
	{
		Name: "randombool_seeded", Result: Bool, Scope: all,
		Params: []Param{
			{Name: "numerator", Type: Integer}, {Name: "denominator", Type: Integer}, {Name: "seed", Type: Integer},
		},
		Doc:           "Is like randombool, but always gives the same answer for a seed.",
		Approximation: "Stable, but not the answer that Fastly gives for that seed.",
	},
	{
		Name: "randomint", Result: Integer, Scope: all,
		Params: []Param{{Name: "from", Type: Integer}, {Name: "to", Type: Integer}},
		Doc:    "Returns a random number between from and to, both included.",
	},
	{
		Name: "randomint_seeded", Result: Integer, Scope: all,
		Params: []Param{
			{Name: "from", Type: Integer}, {Name: "to", Type: Integer}, {Name: "seed", Type: Integer},
		},
		Doc:           "Is like randomint, but always gives the same number for a seed.",
		Approximation: "Stable, but not the number that Fastly gives for that seed.",
	},
	{
		Name: "randomstr", Result: String, Scope: all,
		Params: []Param{{Name: "len", Type: Integer}, {Name: "characters", Type: String, Optional: true}},
		Doc:    "Returns len characters drawn at random from those given, or from a URL-safe set.",
	},
	{
		Name: "std.atof", Result: Float, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Reads the decimal number that opens a string.",
	},
	{
		Name: "std.atoi", Result: Integer, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Reads the decimal integer that opens a string, or gives 0.",
	},
	{
		Name: "std.itoa", Result: String, Scope: all,
		Params: []Param{{Name: "value", Type: Integer}, {Name: "base", Type: Integer, Optional: true}},
		Doc:    "Writes an integer in a base from 2 to 36, by default 10. Another base sets EINVAL.",
	},
	{
		Name: "std.itoa_charset", Result: String, Scope: all,
		Params: []Param{{Name: "value", Type: Integer}, {Name: "charset", Type: String}},
		Doc:    "Writes an integer with the bytes of charset as its digits.",
	},
	{
		Name: "std.strtof", Result: Float, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "base", Type: Integer, Constant: true}},
		Doc:    "Reads the number that opens a string, in base 10 or 16; base 0 goes by the prefix.",
	},
	{
		Name: "std.strtol", Result: Integer, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "base", Type: Integer}},
		Doc: "Reads the integer that opens a string, in a base from 2 to 36; base 0 goes by the prefix. " +
			"Overflow sets ERANGE.",
	},
}
