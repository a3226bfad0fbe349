package builtin

var stringFunctions = []Function{
	{
		Name: "cstr_escape", Result: String, Scope: all,
		Params: []Param{{Name: "string", Type: String}},
		Doc:    "Escapes quotes, backslashes and unprintable bytes as a C string literal would.",
	},
	{
		Name: "json.escape", Result: String, Scope: all,
		Params: []Param{{Name: "string", Type: String}},
		Doc:    "Escapes UTF-8 text for use inside a JSON string.",
	},
	{
		Name: "regsub", Result: String, Scope: all,
		Params: []Param{
			{Name: "input", Type: String}, {Name: "pattern", Type: Regex}, {Name: "replacement", Type: String},
		},
		Doc: "Replaces the first match. In the replacement, `\\1` to `\\9` and `\\{10}` onward are groups.",
	},
	{
		Name: "regsuball", Result: String, Scope: all,
		Params: []Param{
			{Name: "input", Type: String}, {Name: "pattern", Type: Regex}, {Name: "replacement", Type: String},
		},
		Doc: "Replaces every match, as regsub does the first.",
	},
	{
		Name: "std.basename", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the last part of a path, ignoring slashes at its end.",
	},
	{
		Name: "std.dirname", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns a path without its last part.",
	},
	{
		Name: "std.prefixof", Result: Bool, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "begins_with", Type: String}},
		Doc:    "Reports whether s starts with begins_with.",
	},
	{
		Name: "std.replace", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "target", Type: String}, {Name: "replacement", Type: String}},
		Doc:    "Replaces the first occurrence of target.",
	},
	{
		Name: "std.replace_prefix", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "target", Type: String}, {Name: "replacement", Type: String}},
		Doc:    "Replaces target if s starts with it.",
	},
	{
		Name: "std.replace_suffix", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "target", Type: String}, {Name: "replacement", Type: String}},
		Doc:    "Replaces target if s ends with it.",
	},
	{
		Name: "std.replaceall", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "target", Type: String}, {Name: "replacement", Type: String}},
		Doc:    "Replaces every occurrence of target.",
	},
	{
		Name: "std.strcasecmp", Result: Bool, Scope: all,
		Params: []Param{{Name: "s1", Type: String}, {Name: "s2", Type: String}},
		Doc:    "Reports whether two strings are equal, ignoring ASCII case.",
	},
	{
		Name: "std.strlen", Result: Integer, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Counts a string's bytes; one that is not set has 0.",
	},
	{
		Name: "std.strpad", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "width", Type: Integer}, {Name: "pad", Type: String}},
		Doc:    "Pads to width bytes: on the left, or on the right if width is negative.",
	},
	{
		Name: "std.strrep", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "n", Type: Integer}},
		Doc:    "Repeats a string n times.",
	},
	{
		Name: "std.strrev", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Reverses ASCII text. Any other sets EUTF8.",
	},
	{
		Name: "std.strstr", Result: String, Scope: all,
		Params: []Param{{Name: "haystack", Type: String}, {Name: "needle", Type: String}},
		Doc:    "Returns haystack from the first needle on. Not set if there is none.",
	},
	{
		Name: "std.suffixof", Result: Bool, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "ends_with", Type: String}},
		Doc:    "Reports whether s ends with ends_with.",
	},
	{
		Name: "std.tolower", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Turns ASCII letters to lower case.",
	},
	{
		Name: "std.toupper", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Turns ASCII letters to upper case.",
	},
	{
		Name: "substr", Result: String, Scope: all,
		Params: []Param{
			{Name: "s", Type: String}, {Name: "offset", Type: Integer}, {Name: "length", Type: Integer, Optional: true},
		},
		Doc: "Returns length bytes from offset; negative numbers count from the end. " +
			"Not set if offset is outside the string.",
	},
	{
		Name: "utf8.codepoint_count", Result: Integer, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Counts code points; text that is not UTF-8 has 0.",
	},
	{
		Name: "utf8.is_valid", Result: Bool, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Reports whether a string is valid UTF-8.",
	},
	{
		Name: "utf8.strpad", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}, {Name: "count", Type: Integer}, {Name: "pad", Type: String}},
		Doc:    "Is like std.strpad, counting code points.",
	},
	{
		Name: "utf8.substr", Result: String, Scope: all,
		Params: []Param{
			{Name: "s", Type: String}, {Name: "offset", Type: Integer}, {Name: "length", Type: Integer, Optional: true},
		},
		Doc: "Is like substr, counting code points. Not set for text that is not UTF-8.",
	},
	{
		Name: "xml_escape", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Writes ampersands, angle brackets and both quotes as XML entities.",
	},
}
