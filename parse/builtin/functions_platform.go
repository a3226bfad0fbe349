package builtin

var platformFunctions = []Function{
	{
		Name: "addr.extract_bits", Result: Integer, Scope: all,
		Params: []Param{{Name: "ip", Type: IP}, {Name: "start_bit", Type: Integer, Constant: true}, {Name: "bit_count", Type: Integer, Constant: true}},
	},
	{
		Name: "addr.is_ipv4", Result: Bool, Scope: all,
		Params: []Param{{Name: "ip", Type: IP}},
	},
	{
		Name: "addr.is_ipv6", Result: Bool, Scope: all,
		Params: []Param{{Name: "ip", Type: IP}},
	},
	{
		Name: "early_hints", Result: Void, Scope: all &^ log,
		Params: []Param{{Name: "resource", Type: String, Repeats: true}},
	},
	{
		Name: "fastly.ff.last_hop_was_serviceid", Result: Bool, Scope: all,
		Params: []Param{{Name: "service_id", Type: String}},
	},
	{
		Name: "fastly.hash", Result: Integer, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "seed", Type: Integer}, {Name: "from", Type: Integer}, {Name: "to", Type: Integer}},
	},
	{
		Name: "fastly.try_select_shield", Result: Backend, Scope: all,
		Params: []Param{{Name: "shield", Type: Backend}, {Name: "fallback", Type: Backend}},
	},
	{
		Name: "h2.disable_header_compression", Result: Void, Scope: all &^ log,
		Params: []Param{{Name: "header", Type: String, Repeats: true}},
	},
	{
		Name: "h2.push", Result: Void, Scope: all &^ log,
		Params: []Param{{Name: "resource", Type: String}, {Name: "as", Type: String, Optional: true}},
	},
	{
		Name: "h3.alt_svc", Result: Void, Scope: all &^ log,
	},
	{
		Name: "ratelimit.check_rate", Result: Bool, Scope: all,
		Params: []Param{{Name: "entry", Type: String}, {Name: "rc", Type: RateCounter}, {Name: "delta", Type: Integer}, {Name: "window", Type: Integer}, {Name: "limit", Type: Integer}, {Name: "pb", Type: PenaltyBox}, {Name: "ttl", Type: RTime}},
	},
	{
		Name: "ratelimit.check_rates", Result: Bool, Scope: all,
		Params: []Param{{Name: "entry", Type: String}, {Name: "rc1", Type: RateCounter}, {Name: "delta1", Type: Integer}, {Name: "window1", Type: Integer}, {Name: "limit1", Type: Integer}, {Name: "rc2", Type: RateCounter}, {Name: "delta2", Type: Integer}, {Name: "window2", Type: Integer}, {Name: "limit2", Type: Integer}, {Name: "pb", Type: PenaltyBox}, {Name: "ttl", Type: RTime}},
	},
	{
		Name: "ratelimit.penaltybox_add", Result: Void, Scope: all,
		Params: []Param{{Name: "pb", Type: PenaltyBox}, {Name: "entry", Type: String}, {Name: "ttl", Type: RTime}},
	},
	{
		Name: "ratelimit.penaltybox_has", Result: Bool, Scope: all,
		Params: []Param{{Name: "pb", Type: PenaltyBox}, {Name: "entry", Type: String}},
	},
	{
		Name: "ratelimit.ratecounter_increment", Result: Integer, Scope: all,
		Params: []Param{{Name: "rc", Type: RateCounter}, {Name: "entry", Type: String}, {Name: "delta", Type: Integer}},
	},
	{
		Name: "resp.tarpit", Result: Void, Scope: deliver,
		Params: []Param{{Name: "interval_s", Type: Integer}, {Name: "chunk_size_bytes", Type: Integer, Optional: true}},
	},
	{
		Name: "std.anystr2ip", Result: IP, Scope: all,
		Params: []Param{{Name: "addr", Type: String}, {Name: "fallback", Type: String}},
	},
	{
		Name: "std.ip", Result: IP, Scope: all,
		Params: []Param{{Name: "addr", Type: String}, {Name: "fallback", Type: String}},
	},
	{
		Name: "std.ip2str", Result: String, Scope: all,
		Params: []Param{{Name: "ip", Type: IP}},
	},
	{
		Name: "std.str2ip", Result: IP, Scope: all,
		Params: []Param{{Name: "addr", Type: String}, {Name: "fallback", Type: String}},
	},
	{
		Name: "table.contains", Result: Bool, Scope: all,
		Params: []Param{{Name: "id", Type: Table}, {Name: "key", Type: String}},
	},
	{
		Name: "table.lookup", Result: String, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: String}, {Name: "key", Type: String}, {Name: "default", Type: String, Optional: true}},
	},
	{
		Name: "table.lookup_acl", Result: ACL, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: ACL}, {Name: "key", Type: String}, {Name: "default", Type: ACL}},
	},
	{
		Name: "table.lookup_backend", Result: Backend, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: Backend}, {Name: "key", Type: String}, {Name: "default", Type: Backend}},
	},
	{
		Name: "table.lookup_bool", Result: Bool, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: Bool}, {Name: "key", Type: String}, {Name: "default", Type: Bool}},
	},
	{
		Name: "table.lookup_float", Result: Float, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: Float}, {Name: "key", Type: String}, {Name: "default", Type: Float}},
	},
	{
		Name: "table.lookup_integer", Result: Integer, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: Integer}, {Name: "key", Type: String}, {Name: "default", Type: Integer}},
	},
	{
		Name: "table.lookup_ip", Result: IP, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: IP}, {Name: "key", Type: String}, {Name: "default", Type: IP}},
	},
	{
		Name: "table.lookup_regex", Result: Regex, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: Regex}, {Name: "key", Type: String}},
	},
	{
		Name: "table.lookup_rtime", Result: RTime, Scope: all,
		Params: []Param{{Name: "id", Type: Table, Holds: RTime}, {Name: "key", Type: String}, {Name: "default", Type: RTime}},
	},
}
