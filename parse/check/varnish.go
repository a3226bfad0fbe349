package check

import (
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// reportLaterVarnish reports name if it belongs to a later Varnish, and says whether
// it did. A function's name ends in "()".
func reportLaterVarnish(rp *reporter, name string, at source.Span) bool {
	help := fastlyEquivalent(name)
	if help != "" {
		rp.errorf(ruleVarnish, at, "%s belongs to Varnish 3 or later, and Fastly does not have it", name).
			note("Fastly's VCL forked from Varnish 2.1").help(help)
	}
	return help != ""
}

func fastlyEquivalent(name string) string {
	switch name {
	case "vcl_backend_fetch":
		return "use vcl_miss and vcl_pass"
	case "vcl_backend_response":
		return "use vcl_fetch"
	case "vcl_backend_error", "vcl_synth":
		return "use vcl_error"
	case "vcl_init", "vcl_fini":
		return "declare directors and tables at the top level"
	case "vcl_purge", "return(purge)":
		return "Fastly purges by itself: let a FASTLYPURGE request reach return(lookup)"
	case "ban()", "ban_url()", "std.ban()":
		return "tag responses with Surrogate-Key, and purge by key"
	case "hash_data()":
		return "write set req.hash += ...;"
	case "synth()", "return(synth)", "return(abandon)", "return(fail)":
		return `raise an error, as in: error 601 "text";`
	case "return(retry)":
		return "write restart;"
	case "return(miss)":
		return "set req.hash_always_miss in vcl_recv"
	case "pass()", "beresp.uncacheable":
		return "set beresp.ttl, and return(pass) from vcl_fetch"
	case "req.backend_hint", "bereq.backend":
		return "use req.backend"
	case "bereq.retries":
		return "use req.restarts"
	case "bereq.is_bgfetch":
		return "use req.is_background_fetch"
	case "bereq.uncacheable", "obj.uncacheable":
		return "test fastly_info.state"
	case "beresp.keep":
		return "use beresp.stale_if_error"
	case "beresp.do_gzip", "beresp.do_gunzip":
		return "use beresp.gzip"
	case "beresp.reason":
		return "use beresp.response"
	case "resp.reason":
		return "use resp.response, or obj.response in vcl_error"
	case "resp.body", "beresp.body":
		return "use synthetic in vcl_error"
	case "remote.ip":
		return "use client.ip"
	case "local.ip":
		return "use server.ip"
	case "std.log()", "std.syslog()":
		return "use the log statement"
	case "std.querysort()":
		return "use querystring.sort"
	case "std.healthy()":
		return "use req.backend.healthy"
	case "std.integer()":
		return "use std.atoi"
	case "std.real()":
		return "use std.atof"
	case "std.duration()":
		return "use parse_time_delta"
	case "std.random()":
		return "use randomint"
	}
	if strings.HasSuffix(name, ".backend()") || strings.HasSuffix(name, ".add_backend()") {
		return "declare a director at the top level, and assign its name to req.backend"
	}
	return ""
}
