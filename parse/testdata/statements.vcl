sub vcl_recv {
  set req.http.A = "a" # want expected ";" after a string
  set req.http.B "b"; # want expected "=" after "req.http.B"
  set req.http.C = ; # want expected a value, found ";"
  set = 1; # want expected a variable to set
  req.http.D = "d"; # want expected "set" before an assignment
  add req.http.E += "e"; # want expected "="
  sett req.http.F; # want did you mean "set"?
  pass; # want return(pass);
  declare var.x STRING; # want expected "local" or "block"
  declare local var.x; # want expected a type
  set var.n = var.a * 2; # want no infix arithmetic
  set var.n = var.a - 2; # want no infix arithmetic
  set var.n = -var.a; # want only a literal can be negated
  set var.s = var.b ? "a" : "b"; # want write if(condition, a, b)
  log f(a, b; # want expected "," or ")" after the argument
  if (a == b == c) { esi; } # want comparisons do not chain
  if (a & b) { esi; } # want expected "&&"
  if (a = b) { # want expected ")" to close the condition
    unset; # want expected a header to remove
  } else {
    esi;
  }
  if a { esi; } # want expected "(" and a condition
  if (a) esi; # want expected "{" to open the "if"
  while (a) { esi; } # want no loops
  switch (a) { case "a" esi; break; } # want expected ":" after the case
  esi;
}
# ---
else { esi; } # want "else" must follow the "}" of an "if"
# ---
case "a": # want belongs directly within a "switch"
# ---
esi;
} # want closes no block
# ---
sub a {
  if (a) { # want expected "}" to close this block before the next "sub"
    esi;
}
sub b {
  set; # want expected a variable to set
}
# ---
sub a {
  if (a) # want expected "{" to open the "if"
    esi;
  }
}
# ---
sub a {
  table t {} # want belongs at the top level
}
