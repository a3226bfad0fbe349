pragma optional_param max_backends 20;
pragma optional_param default_ssl_check_cert 1;
pragma optional_param customer_id "abc";
C!
W!
vcl 4.0;
import boltsort;
include "routes"
include "snippet::extra";

acl office { "192.0.2.0"/24; !"192.0.2.7"; "2001:db8::"/32; "localhost"; }
acl nobody {}
backend F_app-1 {
  .host = "app.example"; .ssl = true; .ssl_check_cert = always; .connect_timeout = 1 s;
  .probe = { .request = "HEAD / HTTP/1.1" "Host: app.example"; .window = 5; }
}
director pool random { .quorum = 50%; { .backend = F_app; .weight = 2; } }
director ssl_shield_iad shield { .shield = "iad-va-us"; .is_ssl = true; }
table limits INTEGER { "free": -10, {"paid"}: 0x1f4, }
table backends BACKEND { "a": F_app }
penaltybox banned {}
ratecounter hits { /* empty */ }

sub fits(STRING var.s, REGEX var.re) BOOL { return var.s ~ var.re && !var.s == ""; }

sub vcl_recv {
#FASTLY recv
#--FASTLY RECV BEGIN
  declare local var.n INTEGER = 1;
  declare block var.b-c.d BOOL;
  set var.n rol= 3;
  set var.n-=1;
  set var.b = (var.n > 3);
  set req.http.if:set = if(req.http.error, "a", "b") LF + {html"<a b="}">
"html};
  add req.http.Via = + "x";
  unset req.http.Tmp-*;
  remove req.http.Cookie:_ga;
  if (!req.url ~ "\") {} else if (a) {} elseif (b) {} elsif (c) {} else { esi; }
  switch (req.url.ext) { case "a": fallthrough; case ~ "b": break; default:break; }
  goto error;
  { log "x"; }
  error:
  call route;
  call route("a", 1.5);
  std.collect(req.http.Via); // a comment
  include "inner";
  error;
  error 601;
  error var.n "a" req.url;
  error std.atoi("601");
  synthetic.base64 "AA==";
  restart;
  return(restart);
  return error;
  return;
}

describe group {
  before_recv { set req.url = "/"; }
  sub test_it { assert.true(true); }
}
