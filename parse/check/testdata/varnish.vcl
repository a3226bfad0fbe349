vcl 4.1;
import std;

sub vcl_backend_response { set beresp.uncacheable = true; } # want "varnish]" "use vcl_fetch"
sub vcl_synth {} # want "varnish]" "use vcl_error"

sub vcl_recv {
  set req.backend_hint = req.backend; # want "varnish]" "use req.backend"
  set req.backend = pool.backend(); # want "varnish]" "declare a director"
  ban("req.url ~ /"); # want "varnish]" "Surrogate-Key"
  std.log("a"); # want "varnish]" "log statement"
  return(synth(404, "Not found")); # want "varnish]" "error 601"
  return(purge); # want "varnish]"
}

sub vcl_hash { hash_data(req.url); } # want "varnish]" "set req.hash +="
sub vcl_error { synthetic({"Sorry"}); } # want "Varnish 4" "drop them"
