package builtin

var platformFunctions = []Function{
	{
		Name: "addr.extract_bits", Result: Integer, Scope: all,
		Params: []Param{
			{Name: "ip", Type: IP}, {Name: "start_bit", Type: Integer, Constant: true},
			{Name: "bit_count", Type: Integer, Constant: true},
		},
		Doc: "Reads up to 32 bits of an address as a number, counting from the least significant.",
	},
	{
		Name: "addr.is_ipv4", Result: Bool, Scope: all,
		Params: []Param{{Name: "ip", Type: IP}},
		Doc:    "Reports whether an address is IPv4.",
	},
	{
		Name: "addr.is_ipv6", Result: Bool, Scope: all,
		Params: []Param{{Name: "ip", Type: IP}},
		Doc:    "Reports whether an address is IPv6.",
	},
	{
		Name: "early_hints", Result: Void, Scope: all &^ log,
		Params: []Param{{Name: "resource", Type: String, Repeats: true}},
		Doc:    "Sends the client a 103 response with these header lines.",
	},
	{
		Name: "fastly.ff.last_hop_was_serviceid", Result: Bool, Scope: all,
		Params:        []Param{{Name: "service_id", Type: String}},
		Doc:           "Reports whether the request came straight from a Fastly node running that service.",
		Approximation: "Knows only the local service.",
	},
	{
		Name: "fastly.hash", Result: Integer, Scope: all,
		Params: []Param{
			{Name: "key", Type: String}, {Name: "seed", Type: Integer}, {Name: "from", Type: Integer},
			{Name: "to", Type: Integer},
		},
		Doc:           "Maps a key and a seed to a number between from and to, both included.",
		Approximation: "Stable, but not the number that Fastly gives.",
	},
	{
		Name: "fastly.try_select_shield", Result: Backend, Scope: all,
		Params: []Param{{Name: "shield", Type: Backend}, {Name: "fallback", Type: Backend}},
		Doc:    "Returns the shield if the request can still go there, and the fallback if not.",
	},
	{
		Name: "h2.disable_header_compression", Result: Void, Scope: all &^ log,
		Params:        []Param{{Name: "header", Type: String, Repeats: true}},
		Doc:           "Keeps these response headers out of HTTP/2's compression table.",
		Approximation: "Has no effect.",
	},
	{
		Name: "h2.push", Result: Void, Scope: all &^ log,
		Params:        []Param{{Name: "resource", Type: String}, {Name: "as", Type: String, Optional: true}},
		Doc:           "Asks for a resource to be pushed to an HTTP/2 client.",
		Approximation: "Has no effect; the trace says so.",
	},
	{
		Name: "h3.alt_svc", Result: Void, Scope: all &^ log,
		Doc:           "Offers HTTP/3 to the client in an Alt-Svc header.",
		Approximation: "Has no effect.",
	},
	{
		Name: "ratelimit.check_rate", Result: Bool, Scope: all,
		Params: []Param{
			{Name: "entry", Type: String}, {Name: "rc", Type: RateCounter}, {Name: "delta", Type: Integer},
			{Name: "window", Type: Integer}, {Name: "limit", Type: Integer}, {Name: "pb", Type: PenaltyBox},
			{Name: "ttl", Type: RTime},
		},
		Doc: "Counts an entry, puts it in the penalty box if it passes the limit, " +
			"and reports whether it is there.",
		Approximation: "Counts exactly where Fastly estimates, and keeps at most 65,536 entries in each POP.",
	},
	{
		Name: "ratelimit.check_rates", Result: Bool, Scope: all,
		Params: []Param{
			{Name: "entry", Type: String}, {Name: "rc1", Type: RateCounter}, {Name: "delta1", Type: Integer},
			{Name: "window1", Type: Integer}, {Name: "limit1", Type: Integer}, {Name: "rc2", Type: RateCounter},
			{Name: "delta2", Type: Integer}, {Name: "window2", Type: Integer}, {Name: "limit2", Type: Integer},
			{Name: "pb", Type: PenaltyBox}, {Name: "ttl", Type: RTime},
		},
		Doc:           "Is like ratelimit.check_rate, with two counters and a limit for each.",
		Approximation: "Counts exactly where Fastly estimates, and keeps at most 65,536 entries in each POP.",
	},
	{
		Name: "ratelimit.penaltybox_add", Result: Void, Scope: all,
		Params: []Param{
			{Name: "pb", Type: PenaltyBox}, {Name: "entry", Type: String}, {Name: "ttl", Type: RTime},
		},
		Doc:           "Puts an entry in a penalty box for ttl, in whole minutes from 1m to 1h.",
		Approximation: "Keeps at most 65,536 entries in each POP.",
	},
	{
		Name: "ratelimit.penaltybox_has", Result: Bool, Scope: all,
		Params:        []Param{{Name: "pb", Type: PenaltyBox}, {Name: "entry", Type: String}},
		Doc:           "Reports whether an entry is in a penalty box.",
		Approximation: "Keeps at most 65,536 entries in each POP.",
	},
	{
		Name: "ratelimit.ratecounter_increment", Result: Integer, Scope: all,
		Params: []Param{
			{Name: "rc", Type: RateCounter}, {Name: "entry", Type: String}, {Name: "delta", Type: Integer},
		},
		Doc:           "Adds delta to an entry's count, and returns the count of the last minute.",
		Approximation: "Counts exactly where Fastly estimates, and keeps at most 65,536 entries in each POP.",
	},
	{
		Name: "resp.tarpit", Result: Void, Scope: deliver,
		Params: []Param{{Name: "interval_s", Type: Integer}, {Name: "chunk_size_bytes", Type: Integer, Optional: true}},
		Doc:    "Slows the response to one chunk every interval_s seconds.",
	},
	{
		Name: "std.anystr2ip", Result: IP, Scope: all,
		Params: []Param{{Name: "addr", Type: String}, {Name: "fallback", Type: String}},
		Doc:    "Is like std.ip, but also reads octal, hexadecimal and shortened IPv4 forms such as 0x7f.1.",
	},
	{
		Name: "std.ip", Result: IP, Scope: all,
		Params: []Param{{Name: "addr", Type: String}, {Name: "fallback", Type: String}},
		Doc:    "Reads an IPv4 or IPv6 address, or else the fallback.",
	},
	{
		Name: "std.ip2str", Result: String, Scope: all,
		Params: []Param{{Name: "ip", Type: IP}},
		Doc:    "Writes an address in its canonical form.",
	},
	{
		Name: "std.str2ip", Result: IP, Scope: all,
		Params: []Param{{Name: "addr", Type: String}, {Name: "fallback", Type: String}},
		Doc:    "Is the same as std.ip.",
	},
	{
		Name: "table.contains", Result: Bool, Scope: all,
		Params: []Param{{Name: "id", Type: Table}, {Name: "key", Type: String}},
		Doc:    "Reports whether a table has a key.",
	},
	{
		Name: "table.lookup", Result: String, Scope: all,
		Params: []Param{
			{Name: "id", Type: Table, Holds: String}, {Name: "key", Type: String},
			{Name: "default", Type: String, Optional: true},
		},
		Doc: "Returns a key's value, or else the default. Not set if there is neither.",
	},
	{
		Name: "table.lookup_acl", Result: ACL, Scope: all,
		Params: []Param{
			{Name: "id", Type: Table, Holds: ACL}, {Name: "key", Type: String}, {Name: "default", Type: ACL},
		},
		Doc: "Returns a key's value from a table of ACL values, or else the default.",
	},
	{
		Name: "table.lookup_backend", Result: Backend, Scope: all,
		Params: []Param{
			{Name: "id", Type: Table, Holds: Backend}, {Name: "key", Type: String}, {Name: "default", Type: Backend},
		},
		Doc: "Returns a key's value from a table of BACKEND values, or else the default.",
	},
	{
		Name: "table.lookup_bool", Result: Bool, Scope: all,
		Params: []Param{
			{Name: "id", Type: Table, Holds: Bool}, {Name: "key", Type: String}, {Name: "default", Type: Bool},
		},
		Doc: "Returns a key's value from a table of BOOL values, or else the default.",
	},
	{
		Name: "table.lookup_float", Result: Float, Scope: all,
		Params: []Param{
			{Name: "id", Type: Table, Holds: Float}, {Name: "key", Type: String}, {Name: "default", Type: Float},
		},
		Doc: "Returns a key's value from a table of FLOAT values, or else the default.",
	},
	{
		Name: "table.lookup_integer", Result: Integer, Scope: all,
		Params: []Param{
			{Name: "id", Type: Table, Holds: Integer}, {Name: "key", Type: String}, {Name: "default", Type: Integer},
		},
		Doc: "Returns a key's value from a table of INTEGER values, or else the default.",
	},
	{
		Name: "table.lookup_ip", Result: IP, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: IP}, {Name: "key", Type: String}, {Name: "default", Type: IP}},
		Doc:    "Returns a key's value from a table of IP values, or else the default.",
	},
	{
		Name: "table.lookup_regex", Result: Regex, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: Regex}, {Name: "key", Type: String}},
		Doc:    "Returns a key's pattern, or else one that matches nothing.",
	},
	{
		Name: "table.lookup_rtime", Result: RTime, Scope: all,
		Params: []Param{
			{Name: "id", Type: Table, Holds: RTime}, {Name: "key", Type: String}, {Name: "default", Type: RTime},
		},
		Doc: "Returns a key's value from a table of RTIME values, or else the default.",
	},
}
