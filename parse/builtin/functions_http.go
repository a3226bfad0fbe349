package builtin

var httpFunctions = []Function{
	{
		Name: "accept.charset_lookup", Result: String, Scope: all,
		Params: []Param{
			{Name: "requested_charsets", Type: String}, {Name: "default", Type: String},
			{Name: "accept_header", Type: String},
		},
		Doc: "Picks from a colon-separated list the charset that an Accept-Charset header prefers, or the default.",
	},
	{
		Name: "accept.encoding_lookup", Result: String, Scope: all,
		Params: []Param{
			{Name: "requested_content_encodings", Type: String}, {Name: "default", Type: String},
			{Name: "accept_header", Type: String},
		},
		Doc: "Picks from a colon-separated list the coding that an Accept-Encoding header prefers, or the default.",
	},
	{
		Name: "accept.language_filter_basic", Result: String, Scope: all,
		Params: []Param{
			{Name: "requested_languages", Type: String}, {Name: "default", Type: String},
			{Name: "accept_header", Type: String}, {Name: "nmatches", Type: Integer},
		},
		Doc: "Lists, best first and joined by commas, up to nmatches of the offered languages that an " +
			"Accept-Language header covers.",
	},
	{
		Name: "accept.language_lookup", Result: String, Scope: all,
		Params: []Param{
			{Name: "requested_languages", Type: String}, {Name: "default", Type: String},
			{Name: "accept_header", Type: String},
		},
		Doc: "Picks from a colon-separated list the language that an Accept-Language header prefers, " +
			"shortening sv-FI to sv if need be.",
	},
	{
		Name: "accept.media_lookup", Result: String, Scope: all,
		Params: []Param{
			{Name: "requested_media_types", Type: String, Constant: true},
			{Name: "default", Type: String, Constant: true}, {Name: "range_defaults", Type: String, Constant: true},
			{Name: "accept_header", Type: String},
		},
		Doc: "Picks the offered media type that an Accept header prefers; range_defaults answers ranges " +
			"such as `image/*`.",
	},
	{
		Name: "boltsort.sort", Result: String, Scope: all, Deprecated: true, Successor: "querystring.sort",
		Params: []Param{{Name: "url", Type: String}, {Name: "only_unique_keys", Type: Bool, Optional: true}},
		Doc:    "Sorts a URL's query parameters, as querystring.sort does.",
	},
	{
		Name: "header.filter", Result: Void, Scope: all,
		Params: []Param{
			{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}},
			{Name: "headers", Type: String, Optional: true, Repeats: true, Constant: true},
		},
		Doc: "Removes the named headers.",
	},
	{
		Name: "header.filter_except", Result: Void, Scope: all,
		Params: []Param{
			{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}},
			{Name: "headers", Type: String, Optional: true, Repeats: true, Constant: true},
		},
		Doc: "Removes every header but the named and the protected ones.",
	},
	{
		Name: "header.get", Result: String, Scope: all,
		Params: []Param{
			{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}},
			{Name: "header_name", Type: String},
		},
		Doc: "Reads a header whose name is computed. Not set if there is none.",
	},
	{
		Name: "header.set", Result: Void, Scope: all,
		Params: []Param{
			{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}},
			{Name: "header_name", Type: String}, {Name: "value", Type: String},
		},
		Doc: "Sets a header whose name is computed. Protected headers are skipped.",
	},
	{
		Name: "header.unset", Result: Void, Scope: all,
		Params: []Param{
			{Name: "where", Type: Word, Choices: []string{"req", "bereq", "beresp", "obj", "resp"}},
			{Name: "header_name", Type: String},
		},
		Doc: "Removes a header whose name is computed. Protected headers are skipped.",
	},
	{
		Name: "http_status_matches", Result: Bool, Scope: all,
		Params: []Param{{Name: "status", Type: Integer}, {Name: "fmt", Type: String}},
		Doc:    "Reports whether a status is in a comma-separated list, or outside one that starts with `!`.",
	},
	{
		Name: "querystring.add", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "name", Type: String}, {Name: "value", Type: String}},
		Doc:    "Appends a parameter, percent-encoding its name and value.",
	},
	{
		Name: "querystring.clean", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}},
		Doc:    "Drops parameters that have no name, and a question mark left bare.",
	},
	{
		Name: "querystring.filter", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "names", Type: String}},
		Doc:    "Removes the named parameters. Join names with querystring.filtersep().",
	},
	{
		Name: "querystring.filter_except", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "names", Type: String}},
		Doc:    "Keeps only the named parameters. Join names with querystring.filtersep().",
	},
	{
		Name: "querystring.filtersep", Result: String, Scope: all,
		Doc: "Returns the separator for the lists of querystring.filter and querystring.filter_except.",
	},
	{
		Name: "querystring.get", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "name", Type: String}},
		Doc:    "Returns a parameter's first value, still encoded. Not set if there is none.",
	},
	{
		Name: "querystring.globfilter", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "pattern", Type: String}},
		Doc:    "Removes the parameters whose names fit a pattern with `*` and `?`.",
	},
	{
		Name: "querystring.globfilter_except", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "pattern", Type: String}},
		Doc:    "Keeps only the parameters whose names fit a pattern with `*` and `?`.",
	},
	{
		Name: "querystring.regfilter", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "pattern", Type: Regex}},
		Doc:    "Removes the parameters whose names match a regular expression.",
	},
	{
		Name: "querystring.regfilter_except", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "pattern", Type: Regex}},
		Doc:    "Keeps only the parameters whose names match a regular expression.",
	},
	{
		Name: "querystring.remove", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}},
		Doc:    "Removes the query string and its question mark.",
	},
	{
		Name: "querystring.set", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "name", Type: String}, {Name: "value", Type: String}},
		Doc:    "Gives a parameter one value, percent-encoded, in the place of its first or at the end.",
	},
	{
		Name: "querystring.sort", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}, {Name: "only_unique_keys", Type: Bool, Optional: true}},
		Doc:    "Sorts up to 32 parameters by their bytes; with true, keeps only each name's first value.",
	},
	{
		Name: "setcookie.delete_by_name", Result: Bool, Scope: all,
		Params: []Param{
			{Name: "where", Type: Word, Choices: []string{"beresp", "resp"}}, {Name: "cookie_name", Type: String},
		},
		Doc: "Removes the Set-Cookie lines for a cookie, and reports whether there were any.",
	},
	{
		Name: "setcookie.get_value_by_name", Result: String, Scope: all,
		Params: []Param{
			{Name: "where", Type: Word, Choices: []string{"beresp", "resp"}}, {Name: "cookie_name", Type: String},
		},
		Doc: "Returns the value that Set-Cookie gives a cookie. Not set if there is none.",
	},
	{
		Name: "std.collect", Result: Void, Scope: all,
		Params: []Param{{Name: "header", Type: Header}, {Name: "separator_character", Type: String, Optional: true}},
		Doc:    "Joins all the lines of a header into one.",
	},
	{
		Name: "std.count", Result: Integer, Scope: all,
		Params: []Param{{
			Name: "collection", Type: Word,
			Choices: []string{"req.headers", "bereq.headers", "beresp.headers", "obj.headers", "resp.headers"},
		}},
		Doc: "Counts header lines.",
	},
	{
		Name: "subfield", Result: String, Scope: all,
		Params: []Param{
			{Name: "subject", Type: String}, {Name: "fieldname", Type: String},
			{Name: "separator_character", Type: String, Optional: true, Constant: true},
		},
		Doc: "Reads one key's value from a list such as Cache-Control. Not set if there is none.",
	},
	{
		Name: "url.normalize", Result: String, Scope: all,
		Params: []Param{{Name: "url", Type: String}},
		Doc:    "Puts a URL's scheme, host, port, escapes and dot segments in canonical form, and drops its fragment.",
	},
	{
		Name: "urldecode", Result: String, Scope: all,
		Params: []Param{{Name: "input", Type: String}},
		Doc:    "Decodes percent escapes, and + as a space. The result ends at a NUL.",
	},
	{
		Name: "urlencode", Result: String, Scope: all,
		Params: []Param{{Name: "input", Type: String}},
		Doc:    "Percent-encodes every byte but letters, digits and `-._~`.",
	},
}
