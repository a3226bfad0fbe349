backend app { .host = "app.example"; }
acl office { "192.0.2.0"/24; }

sub strings {
  declare local var.s STRING = "a";
  set var.s = true;
  set var.s = req.restarts;
  set var.s = req.backend;
  set var.s = client.ip " " now LF time.elapsed std.strlen(var.s);
  set var.s += req.restarts;
  set var.s = 1; # want "var.s must be a STRING, not an INTEGER literal" `quote it: "1"`
  set var.s = 1.5; # want "not a FLOAT literal"
  set var.s += 5m; # want "not an RTIME literal"
  set var.s = "n=" 1; # want "each part of a concatenation"
  set var.s = app; # want "not a BACKEND"
  set var.s = office; # want "not an ACL"
  set var.s -= "a"; # want "-= does not apply to var.s"
  log 1; # want "a log line must be a STRING"
}

sub parentheses {
  declare local var.b BOOL = (req.restarts > 3);
  set var.b = (req.http.A);
  set var.b &&= (!var.b);
  set var.b ||= std.prefixof(req.url, "/a");
  set var.b = req.restarts > 3; # want "needs parentheses" "write (req.restarts > 3)"
  set var.b = req.http.A; # want "write (req.http.A)"
  set var.b = 1; # want "must be a BOOL"
  set var.b |= true; # want "|= does not apply"
  set req.http.A = (req.url == "/"); # want "not a condition" "write if("
  set req.http.A = ("a" req.url); # want "a STRING cannot be in parentheses"
  set req.max_stale_if_error = (1s); # want "an RTIME cannot be in parentheses"
  set req.http.A = "a" + (now + 1h); # want "cannot be in parentheses"
}

sub integers(INTEGER var.i, FLOAT var.f, RTIME var.r, TIME var.t) {
  set var.i = var.f;
  set var.i = var.r;
  set var.i -= var.t;
  set var.i *= var.f;
  set var.i rol= 3;
  set var.i = 1.5; # want "not a FLOAT literal"
  set var.i = 5s; # want "not an RTIME literal"
  set var.i = "1"; # want "drop the quotes"
  set var.i = req.http.N; # want "write std.atoi(req.http.N)"
  set var.i = true; # want "not a BOOL"
  set var.i *= 1.5; # want "*= on an INTEGER cannot take a FLOAT literal"
  set var.i /= var.r; # want "cannot take an RTIME"
  set var.i <<= var.f; # want "cannot take a FLOAT"
  set var.i = var.i + 1; # want "no infix arithmetic" "+="
  set var.i = var.i + var.i; # want "no infix arithmetic"
  set req.http.Joined = var.i + var.i;
}

sub floats(INTEGER var.i, FLOAT var.f, RTIME var.r) {
  set var.f = 1;
  set var.f += var.r;
  set var.f %= 2.5;
  set var.f = 1s; # want "not an RTIME literal"
  set var.f &= 1; # want "&= does not apply"
}

sub times(INTEGER var.i, FLOAT var.f, RTIME var.r, TIME var.t) {
  set var.r = var.i;
  set var.r += var.t;
  set var.r *= 1.5;
  set var.t = 5m;
  set var.t = now - 5m;
  set var.t = now -5m;
  set var.t -= var.f;
  set req.http.Expires = "at " now + 1d "!";
  set var.r = 60; # want "give it a unit: 60s"
  set var.r += 1; # want "cannot take an INTEGER literal"
  set var.r *= 2s; # want "cannot take an RTIME literal"
  set var.t += var.t; # want "cannot take a TIME"
  set var.t *= 2; # want "*= does not apply"
  set var.t = now + var.r; # want "no infix arithmetic" "time.add"
}

sub others(IP var.ip, REGEX var.re, ACL var.acl) {
  set var.ip = "2001:db8::1";
  set var.ip = req.http.Fastly-Client-IP;
  set var.re = "^/a";
  set var.re = var.re;
  set var.acl = office;
  set req.http.Pattern = var.re;
  set req.backend = app;
  set var.ip = "192.0.2.300"; # want "is not an IP address"
  set var.ip = "192.0.2.0/24"; # want "put it in an acl"
  set var.re = req.url; # want "pattern]" "computed"
  set req.backend = "app"; # want "drop the quotes"
  set req.backend = office; # want "must be a BACKEND, not an ACL"
}

sub vcl_fetch {
  set beresp.ttl = beresp.http.Cache-Control:max-age;
  set beresp.ttl = parse_time_delta(beresp.http.TTL);
  set beresp.ttl = beresp.http.TTL; # want "must be an RTIME, not a STRING"
}

sub writes {
  add req.http.A = "1";
  unset req.http.Cookie:id;
  remove req.http.Tmp-*;
  unset fastly.error;
  set req.url.path = "/"; # want "read-only" "set req.url"
  set re.group.1 = "a"; # want "read-only"
  add req.url = "/"; # want "add takes a whole header"
  add req.http.A:b = "1"; # want "add takes a whole header"
  unset req.url; # want "cannot be unset"
  unset req.http.Cookie:utm*; # want "* does not work on subfields"
  log req.http.Tmp-*; # want "* can only end"
}

sub protected(STRING var.s) {
  set req.http.content-length = "0"; # want "protected header"
  add req.http.TE = "trailers"; # want "protected header"
  unset req.http.Fastly-FF; # want "protected header"
  set req.http.Expect:a = "b"; # want "protected header"
  set req.http.Content_Length = req.http.Content-Length;
  unset var.s; # want "a local cannot be unset"
}
