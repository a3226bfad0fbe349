acl a {
  192.0.2.1; # want expected an address in quotes
  "192.0.2.0"/x; # want expected a prefix length
  "192.0.2.2" # want expected ";"
  "192.0.2.3";
}
backend b {
  host = "a"; # want expected a property that starts with "."
  .port "80"; # want expected "="
}
table t {
  a: "b", # want expected a key in quotes
  "c" "d", # want expected ":" after the key
  "e": "f" # want expected ","
  "g": "h",
}
director d { } # want expected the director's kind
ratecounter r { .a = 1; } # want must be empty
sub { esi; } # want expected the subroutine's name
sub f(STRING) {} # want expected a parameter's name
include routes; # want expected a file's name in quotes
tabel u {} # want did you mean "table"?
# ---
backend default none; # want syntax of Varnish 4
import std from "x"; # want syntax of Varnish 4
probe p { .url = "/"; } # want .probe = { ... }
sub vcl_init {
  new d = directors.random(); # want declare a director
}
C{ int a = '"'; }C # want inline C
