package builtin

var httpFunctions = []Function{
	{
		Name: "accept.charset_lookup", Result: String, Scope: all,
		Params: []Param{{Name: "requested_charsets", Type: String}, {Name: "default", Type: String}, {Name: "accept_header", Type: String}},
	},
	{
		Name: "accept.encoding_lookup", Result: String, Scope: all,
		Params: []Param{{Name: "requested_content_encodings", Type: String}, {Name: "default", Type: String}, {Name: "accept_header", Type: String}},
	},
	{
		Name: "accept.language_filter_basic", Result: String, Scope: all,
		Params: []Param{{Name: "requested_languages", Type: String}, {Name: "default", Type: String}, {Name: "accept_header", Type: String}, {Name: "nmatches", Type: Integer}},
	},
	{
		Name: "accept.language_lookup", Result: String, Scope: all,
		Params: []Param{{Name: "requested_languages", Type: String}, {Name: "default", Type: String}, {Name: "accept_header", Type: String}},
	},
	{
		Name: "accept.media_lookup", Result: String, Scope: all,
		Params: []Param{{Name: "requested_media_types", Type: String, Constant: true}, {Name: "default", Type: String, Constant: true}, {Name: "range_defaults", Type: String, Constant: true}, {Name: "accept_header", Type: String}},
	},
	{
		Name: "boltsort.sort", Result: String, Scope: all, Deprecated: true, Successor: "querystring.sort",
		Params: []Param{{Name: "url", Type: String}, {Name: "only_unique_keys", Type: Bool, Optional: true}},
	},
	{
		Name: "header.filter", Result: Void, Scope: all,
		Params: []Param{{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}}, {Name: "headers", Type: String, Repeats: true, Constant: true}},
	},
	{
		Name: "header.filter_except", Result: Void, Scope: all,
		Params: []Param{{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}}, {Name: "headers", Type: String, Repeats: true, Constant: true}},
	},
	{
		Name: "header.get", Result: String, Scope: all,
		Params: []Param{{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}}, {Name: "header_name", Type: String}},
	},
	{
		Name: "header.set", Result: Void, Scope: all,
		Params: []Param{{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}}, {Name: "header_name", Type: String}, {Name: "value", Type: String}},
	},
	{
		Name: "header.unset", Result: Void, Scope: all,
		Params: []Param{{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}}, {Name: "header_name", Type: String}},
	},
	{
		Name: "http_status_matches", Result: Bool, Scope: all,
		Params: []Param{{Name: "status", Type: Integer}, {Name: "fmt", Type: String}},
	},
	{
		Name: "querystring.add", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "name", Type: String}, {Name: "value", Type: String}},
	},
	{
		Name: "querystring.clean", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}},
	},
	{
		Name: "querystring.filter", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "names", Type: String}},
	},
	{
		Name: "querystring.filter_except", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "names", Type: String}},
	},
	{
		Name: "querystring.filtersep", Result: String, Scope: all,
	},
	{
		Name: "querystring.get", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "name", Type: String}},
	},
	{
		Name: "querystring.globfilter", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "pattern", Type: String}},
	},
	{
		Name: "querystring.globfilter_except", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "pattern", Type: String}},
	},
	{
		Name: "querystring.regfilter", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "pattern", Type: Regex}},
	},
	{
		Name: "querystring.regfilter_except", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "pattern", Type: Regex}},
	},
	{
		Name: "querystring.remove", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}},
	},
	{
		Name: "querystring.set", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "name", Type: String}, {Name: "value", Type: String}},
	},
	{
		Name: "querystring.sort", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "only_unique_keys", Type: Bool, Optional: true}},
	},
	{
		Name: "setcookie.delete_by_name", Result: Bool, Scope: all,
		Params: []Param{{Name: "where", Type: Word, Choices: []string{"beresp", "resp"}}, {Name: "cookie_name", Type: String}},
	},
	{
		Name: "setcookie.get_value_by_name", Result: String, Scope: all,
		Params: []Param{{Name: "where", Type: Word, Choices: []string{"beresp", "resp"}}, {Name: "cookie_name", Type: String}},
	},
	{
		Name: "std.collect", Result: Void, Scope: all,
		Params: []Param{{Name: "header", Type: Header}, {Name: "separator_character", Type: String, Optional: true}},
	},
	{
		Name: "std.count", Result: Integer, Scope: all,
		Params: []Param{{Name: "collection", Type: Word, Choices: []string{"req.headers", "bereq.headers", "beresp.headers", "obj.headers", "resp.headers"}}},
	},
	{
		Name: "subfield", Result: String, Scope: all,
		Params: []Param{{Name: "subject", Type: String}, {Name: "fieldname", Type: String}, {Name: "separator_character", Type: String, Optional: true, Constant: true}},
	},
	{
		Name: "url.normalize", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}},
	},
	{
		Name: "urldecode", Result: String, Scope: all,
		Params: []Param{{Name: "input", Type: String}},
	},
	{
		Name: "urlencode", Result: String, Scope: all,
		Params: []Param{{Name: "input", Type: String}},
	},
}
