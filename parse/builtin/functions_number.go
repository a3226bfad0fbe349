package builtin

var numberFunctions = []Function{
	{
		Name: "math.acos", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.acosh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.asin", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.asinh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.atan", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.atan2", Result: Float, Scope: all,
		Params: []Param{{Name: "y", Type: Float}, {Name: "x", Type: Float}},
	},
	{
		Name: "math.atanh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.ceil", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.cos", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.cosh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.exp", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.exp2", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.floor", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.is_finite", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.is_infinite", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.is_nan", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.is_normal", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.is_subnormal", Result: Bool, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.log", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.log10", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.log2", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.round", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.roundeven", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.roundhalfdown", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.roundhalfup", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.sin", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.sinh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.sqrt", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.tan", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.tanh", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "math.trunc", Result: Float, Scope: all,
		Params: []Param{{Name: "x", Type: Float}},
	},
	{
		Name: "randombool", Result: Bool, Scope: all,
		Params: []Param{{Name: "numerator", Type: Integer}, {Name: "denominator", Type: Integer}},
	},
	{
		Name: "randombool_seeded", Result: Bool, Scope: all,
		Params: []Param{{Name: "numerator", Type: Integer}, {Name: "denominator", Type: Integer}, {Name: "seed", Type: Integer}},
	},
	{
		Name: "randomint", Result: Integer, Scope: all,
		Params: []Param{{Name: "from", Type: Integer}, {Name: "to", Type: Integer}},
	},
	{
		Name: "randomint_seeded", Result: Integer, Scope: all,
		Params: []Param{{Name: "from", Type: Integer}, {Name: "to", Type: Integer}, {Name: "seed", Type: Integer}},
	},
	{
		Name: "randomstr", Result: String, Scope: all,
		Params: []Param{{Name: "len", Type: Integer}, {Name: "characters", Type: String, Optional: true}},
	},
	{
		Name: "std.atof", Result: Float, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "std.atoi", Result: Integer, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "std.itoa", Result: String, Scope: all,
		Params: []Param{{Name: "value", Type: Integer}, {Name: "base", Type: Integer, Optional: true}},
	},
	{
		Name: "std.itoa_charset", Result: String, Scope: all,
		Params: []Param{{Name: "value", Type: Integer}, {Name: "charset", Type: String}},
	},
	{
		Name: "std.strtof", Result: Float, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "base", Type: Integer, Constant: true}},
	},
	{
		Name: "std.strtol", Result: Integer, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "base", Type: Integer}},
	},
}
