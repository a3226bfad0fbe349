backend a { .host = "a"; .share_key = "my-key"; } # want "warning[refused]" "ASCII letters and digits"
backend b { .host = "b"; .share_key = "7j8mbPKB"; .is_shield = true; .saintmode_threshold = 5; }
backend c { .host = "c"; .share_key = "__share_key__"; }
backend d { .host = "d"; .share_key = "YOUR_SERVICE_ID"; }
backend e { .host = "e"; .share_key = "<service id>"; }
table routes BACKEND { "a": a }

sub pick BACKEND { return b; }

sub tag {
  set req.http.Bot = fastly.bot.name; # want "warning[refused]" "cannot be read in vcl_miss, from where tag is called"
}

sub vcl_recv {
  declare local var.ttl RTIME;
  call tag;
  set req.http.A = geoip.country_code; # want "warning[refused]" "May 2022" "write client.geo.country_code"
  set req.http.A = geoip.city.utf8; # want "warning[refused]" "spelt differently"
  set geoip.use_x_forwarded_for = true; # want "warning[refused]" "ip_override"
  set req.http.A = "to " table.lookup_backend(routes, "a", a); # want "warning[refused]" "returns a BACKEND"
  set req.http.A = pick() "!"; # want "warning[refused]" "returns a BACKEND"
  set req.http.A = "to " req.backend;
  set req.http.A = now + var.ttl; # want "warning[refused]" "time.add(now, var.ttl)"
  set req.http.A = now var.ttl;
  set req.http.A = now + 5m;
  header.filter(req, "Cookie", ""); # want "warning[refused]" "not the name of a header"
  header.filter_except(req, "Cookie, Accept"); # want "warning[refused]" "not the name of a header"
  header.filter(req, "X-A_b.c", "<header>");
  header.filter_except(req);
}

sub vcl_miss {
  call tag;
}

sub assemble {
  esi;
}

sub vcl_fetch {
  call assemble;
}

sub vcl_deliver {
  call assemble;
}
