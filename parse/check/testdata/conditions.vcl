backend app { .host = "app.example"; }
acl office { "192.0.2.0"/24; }

sub alone {
  if (req.http.A && !req.is_ssl || std.strstr(req.url, "a") || true) {}
  if (req.restarts) {} # want "an INTEGER cannot stand alone" "req.restarts != 0"
  if (client.ip) {} # want "an IP cannot stand alone"
  if ("a") {} # want "not a literal"
  if (req.url "a") {} # want "not a concatenation"
}

sub comparisons {
  if (req.http.A == req.restarts || req.url != "a" req.http.B) {}
  if (client.ip == "192.0.2.1" && req.backend != app && req.is_ssl == true) {}
  if (math.PI > 3 && req.restarts < math.PI && time.elapsed >= 1s && now > time.start) {}
  if ("a" == req.url) {} # want "left side" "swap"
  if (req.http.A == 1) {} # want "cannot be compared with an INTEGER literal"
  if (req.restarts == "1") {} # want "drop the quotes"
  if (req.restarts == req.http.A) {} # want "std.atoi"
  if (req.restarts > 1.5) {} # want "FLOAT literal"
  if (time.elapsed > 1) {} # want "give it a unit"
  if (req.http.A > 1) {} # want "a STRING has no order" "std.atoi"
  if (req.is_ssl < true) {} # want "a BOOL has no order"
  if (client.ip == "nope") {} # want "not an IP address"
  if (req.backend == "app") {} # want "drop the quotes"
}

sub matches(REGEX var.re, STRING var.s) {
  if (!req.url ~ "(?<!a)b\z" && req.url !~ var.re) {}
  if (client.ip ~ office || req.http.Fastly-Client-IP !~ office) {}
  if (req.url ~ "[b-a]") {} # want "this pattern is not valid"
  if (req.url ~ var.s) {} # want "one string literal or a REGEX"
  if (req.url ~ "^/" var.s) {} # want "not a concatenation"
  if (client.ip ~ "^192") {} # want "only be matched against an ACL"
  if (req.restarts ~ "1") {} # want "not an INTEGER"
  if (client.ip ~ offise) {} # want "ACL offise is not declared" "did you mean office?"
  if (var.re == var.re) {} # want "a REGEX cannot be compared"
}

sub choices {
  log if(req.http.A ~ "a", req.restarts, "b" req.url);
  set req.backend = if(req.http.A, app, app); # want "can only choose a STRING" "if statement"
  set req.backend = "F_" req.http.A; # want "table.lookup_backend"
  log if(req.http.A, 1, "b"); # want "each choice of if()"
  log if(req.http.A, "a"); # want "if takes 3 arguments, not 2"
}
