package builtin

var timeFunctions = []Function{
	{
		Name: "parse_time_delta", Result: Integer, Scope: all,
		Params: []Param{{Name: "specifier", Type: String}},
	},
	{
		Name: "std.integer2time", Result: Time, Scope: all,
		Params: []Param{{Name: "time", Type: Integer}},
	},
	{
		Name: "std.time", Result: Time, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "fallback", Type: Time}},
	},
	{
		Name: "strftime", Result: String, Scope: all,
		Params: []Param{{Name: "format", Type: String}, {Name: "time", Type: Time}},
	},
	{
		Name: "time.add", Result: Time, Scope: all,
		Params: []Param{{Name: "t", Type: Time}, {Name: "offset", Type: RTime}},
	},
	{
		Name: "time.hex_to_time", Result: Time, Scope: all,
		Params: []Param{{Name: "divisor", Type: Integer}, {Name: "dividend", Type: String}},
	},
	{
		Name: "time.interval_elapsed_ratio", Result: Float, Scope: all,
		Params: []Param{{Name: "ref", Type: Time}, {Name: "start", Type: Time}, {Name: "end", Type: Time}},
	},
	{
		Name: "time.is_after", Result: Bool, Scope: all,
		Params: []Param{{Name: "t1", Type: Time}, {Name: "t2", Type: Time}},
	},
	{
		Name: "time.runits", Result: String, Scope: all,
		Params: []Param{{Name: "unit", Type: String}, {Name: "rtime", Type: RTime}},
	},
	{
		Name: "time.sub", Result: Time, Scope: all,
		Params: []Param{{Name: "t", Type: Time}, {Name: "offset", Type: RTime}},
	},
	{
		Name: "time.units", Result: String, Scope: all,
		Params: []Param{{Name: "unit", Type: String}, {Name: "time", Type: Time}},
	},
}
