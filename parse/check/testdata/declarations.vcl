acl networks {
  "localhost";
  "192.0.2.0"/24;
  "192.0.2.0"/24;
  !"192.0.2.0"/24; # want "both admits and shuts out"
  "192.0.2.0"/33; # want "from 0 to 32"
  "2001:db8::"/128;
  "198.51.100.0/24"; # want `"198.51.100.0"/24`
  "example.com"; # want "only host name"
  "localhost"/8; # want "takes no mask"
}
acl networks {} # want "declared twice"

backend app {
  .host = "app.example";
  .port = 443; # want `quote it: "443"`
  .ssl = true;
  .ssl = true; # want "declared twice"
  .ssl_check_cert = "always"; # want "always or never"
  .connect_timeout = 1000; # want "give it a unit"
  .first_byte_timeout = -1s; # want "cannot be negative"
  .max_conections = 5; # want "warning[unknown-property]" "did you mean .max_connections?"
  .host_header = req.http.Host; # want "must be a STRING literal"
}

backend hostless { .port = "80"; } # want "needs .host"
backend slip { .hots = "a"; } # want "did you mean .host?"
backend named_probe { .host = "a"; .probe = healthy; } # want "takes a block"
backend two_ways { .host = "a"; .probe = { .url = "/"; .request = "GET / HTTP/1.1"; } } # want "not both"
backend wide { .host = "a"; .probe = { .window = 65; } } # want "from 0 to 64"
backend true { .host = "a"; } # want "cannot be declared"

director pool random {
  .quorum = 50%;
  .retries = 2;
  { .backend = app; .weight = 1; }
  { .backend = ring; .weight = 1; }
  { .backend = app; } # want "needs .weight"
  { .backend = req.backend; .weight = 1; } # want "not a variable"
}

director ring chash { .key = client; .seed = 1; { .backend = app; .id = "a"; } }
director no_id chash { { .backend = app; } } # want "needs .id"
director spare fallback { { .backend = app; .weight = 1; } } # want "not a known property"
director quorate hash { .quorum = 50; } # want "percentage"
director turns round-robin {} # want "not a kind of director"
director loop fallback { { .backend = loop; } } # want "contains itself"
director app fallback {} # want "backend app is declared twice"

table texts { "a": "b", {"c"}: {"d"} }
table twice { "a": "b", "a": "c" } # want `key "a" twice`
table floats FLOAT { "a": 1, "b": 1.5 }
table spans RTIME { "a": 1 } # want "give it a unit"
table addresses IP { "a": "::1", "b": "x" } # want "not an IP address"
table patterns REGEX { "a": "(" } # want "not valid"
table routes BACKEND { "a": pool, "b": "app" } # want "drop the quotes"
table lists ACL { "a": networks }
table dates TIME {} # want "cannot hold a TIME"
table typo STRNG { "a": "b" } # want "did you mean STRING?"

sub again {}
sub again {} # want "declared twice"
sub vcl_deliver { declare local var.own STRING; }
sub vcl_deliver { declare local var.own BOOL; }
sub vcl_recieve {} # want "prefix vcl_ is reserved"
sub vcl_delivr {} # want "did you mean vcl_deliver?"
sub vcl_log BOOL { return true; } # want "neither parameters nor a type"
sub substr STRING { return "a"; } # want "one of Fastly's functions"

set req.http.A = "1"; # want "outside any subroutine"
set req.http.B = "1";
