package builtin

var timeFunctions = []Function{
	{
		Name: "parse_time_delta", Result: Integer, Scope: all,
		Params: []Param{{Name: "specifier", Type: String}},
		Doc:    "Reads one number and one unit (d, h, m or s) as seconds, or gives -1.",
	},
	{
		Name: "std.integer2time", Result: Time, Scope: all,
		Params: []Param{{Name: "time", Type: Integer}},
		Doc:    "Turns seconds since 1970 into a TIME.",
	},
	{
		Name: "std.time", Result: Time, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "fallback", Type: Time}},
		Doc:    "Reads an HTTP date, an ISO 8601 date and time, or seconds since 1970, or else gives the fallback.",
	},
	{
		Name: "strftime", Result: String, Scope: all,
		Params: []Param{{Name: "format", Type: String}, {Name: "time", Type: Time}},
		Doc:    "Formats a time in UTC as C does. Write the format as a long string, in which % is no escape.",
	},
	{
		Name: "time.add", Result: Time, Scope: all,
		Params: []Param{{Name: "t", Type: Time}, {Name: "offset", Type: RTime}},
		Doc:    "Returns the time that is offset later.",
	},
	{
		Name: "time.hex_to_time", Result: Time, Scope: all,
		Params: []Param{{Name: "divisor", Type: Integer}, {Name: "dividend", Type: String}},
		Doc:    "Divides a hexadecimal number by divisor, and takes the result as seconds since 1970.",
	},
	{
		Name: "time.interval_elapsed_ratio", Result: Float, Scope: all,
		Params: []Param{{Name: "ref", Type: Time}, {Name: "start", Type: Time}, {Name: "end", Type: Time}},
		Doc:    "Says how far ref is from start to end: 0 at start, and 1 at end.",
	},
	{
		Name: "time.is_after", Result: Bool, Scope: all,
		Params: []Param{{Name: "t1", Type: Time}, {Name: "t2", Type: Time}},
		Doc:    "Reports whether t1 is later than t2.",
	},
	{
		Name: "time.runits", Result: String, Scope: all,
		Params: []Param{{Name: "unit", Type: String}, {Name: "rtime", Type: RTime}},
		Doc:    "Writes a duration in seconds, to the precision of unit: s, ms, us or ns.",
	},
	{
		Name: "time.sub", Result: Time, Scope: all,
		Params: []Param{{Name: "t", Type: Time}, {Name: "offset", Type: RTime}},
		Doc:    "Returns the time that is offset earlier.",
	},
	{
		Name: "time.units", Result: String, Scope: all,
		Params: []Param{{Name: "unit", Type: String}, {Name: "time", Type: Time}},
		Doc:    "Writes a time in seconds since 1970, to the precision of unit: s, ms, us or ns.",
	},
}
