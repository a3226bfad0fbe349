package builtin

var stringFunctions = []Function{
	{
		Name: "cstr_escape", Result: String, Scope: all,
		Params: []Param{{Name: "string", Type: String}},
	},
	{
		Name: "json.escape", Result: String, Scope: all,
		Params: []Param{{Name: "string", Type: String}},
	},
	{
		Name: "regsub", Result: String, Scope: all,
		Params: []Param{{Name: "input", Type: String}, {Name: "pattern", Type: Regex}, {Name: "replacement", Type: String}},
	},
	{
		Name: "regsuball", Result: String, Scope: all,
		Params: []Param{{Name: "input", Type: String}, {Name: "pattern", Type: Regex}, {Name: "replacement", Type: String}},
	},
	{
		Name: "std.basename", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "std.dirname", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "std.prefixof", Result: Bool, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "begins_with", Type: String}},
	},
	{
		Name: "std.replace", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "target", Type: String}, {Name: "replacement", Type: String}},
	},
	{
		Name: "std.replace_prefix", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "target", Type: String}, {Name: "replacement", Type: String}},
	},
	{
		Name: "std.replace_suffix", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "target", Type: String}, {Name: "replacement", Type: String}},
	},
	{
		Name: "std.replaceall", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "target", Type: String}, {Name: "replacement", Type: String}},
	},
	{
		Name: "std.strcasecmp", Result: Bool, Scope: all,
		Params: []Param{{Name: "s1", Type: String}, {Name: "s2", Type: String}},
	},
	{
		Name: "std.strlen", Result: Integer, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "std.strpad", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "width", Type: Integer}, {Name: "pad", Type: String}},
	},
	{
		Name: "std.strrep", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "n", Type: Integer}},
	},
	{
		Name: "std.strrev", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "std.strstr", Result: String, Scope: all,
		Params: []Param{{Name: "haystack", Type: String}, {Name: "needle", Type: String}},
	},
	{
		Name: "std.suffixof", Result: Bool, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "ends_with", Type: String}},
	},
	{
		Name: "std.tolower", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "std.toupper", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "substr", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "offset", Type: Integer}, {Name: "length", Type: Integer, Optional: true}},
	},
	{
		Name: "utf8.codepoint_count", Result: Integer, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "utf8.is_valid", Result: Bool, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "utf8.strpad", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "count", Type: Integer}, {Name: "pad", Type: String}},
	},
	{
		Name: "utf8.substr", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "offset", Type: Integer}, {Name: "length", Type: Integer, Optional: true}},
	},
	{
		Name: "xml_escape", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
}
