sub locals {
  set var.early = "a"; # want "used before it is declared"
  log var.early;
  declare local var.early STRING;
  declare local var.early STRING; # want "declared twice"
  if (req.url) { declare local var.lasting INTEGER; declare block var.brief STRING; }
  { declare block var.brief BOOL; set var.brief = true; }
  log var.lasting;
  log var.brief; # want "outside its block"
  log var.never; # want "is not declared" "declare local var.never STRING;"
  log var.never;
}

sub bad_locals(STRING var.p) {
  declare local var.p STRING; # want "declared twice"
  declare local count INTEGER; # want "must start with var."
  set count = 1;
  declare local var.n INT; # want "did you mean INTEGER?"
  set var.n = 1;
  log var.lasting; # want "is not declared"
}

sub jumps {
  back:
  if (req.url) { goto done; }
  goto back; # want "jumps backward"
  goto dome; # want "no label dome" "did you mean done?"
  done:
  done: # want "declared twice"
}

sub switches {
  switch (req.restarts) {
  default: fallthrough;
  case ~ "a": break;
  case "a": return; break;
  case "a": break; # want "twice"
  default: break; # want "default twice"
  case 1: break; # want "one string literal"
  case "b": return; # want "must end with break"
  case "c": if (req.url) { break; } # want "last statement of a case"
  case ~ "(": fallthrough; # want "not valid" # want "nothing to fall through"
  }
}

sub number INTEGER { return 1; }
sub subjects {
  switch (true) { case "1": break; }
  switch (1) { case "1": break; } # want "INTEGER literal"
  switch (req.url "a") { case "1": break; } # want "a variable, a call or a literal"
  switch (number()) { case "1": break; } # want "must return a STRING"
  switch (req.url) {} # want "at least one case"
  break; # want "last statement of a case"
}

sub both_ways STRING { if (req.url) { return "a"; } else { return req.restarts; } }
sub one_way STRING { if (req.url) { return "a"; } } # want "can end without returning"
sub every_case BOOL { switch (req.url) { case "a": fallthrough; default: return true; break; } }
sub by_label BOOL { goto end; return true; end: } # want "can end without returning"
sub truthy BOOL { return 1; } # want "the result of truthy must be a BOOL"
sub grouped BOOL { return (req.url == "/"); }
sub enclosed INTEGER { return (1); } # want "cannot be in parentheses"
sub nothing STRING { return; } # want "must return a STRING"
sub action STRING { return(pass); } # want "must return a STRING"
sub joined STRING { return "a" req.url; } # want "one operand"
sub untyped { return "a"; } # want "give it a type"

sub itself { call itself; call itself; } # want "itself > itself"
sub ping BOOL { return pong(); }
sub pong BOOL { return ping(); } # want "ping > pong > ping"

sub vcl_recv {
  error;
  error req.restarts "a" req.url;
  error "601"; # want "must be an INTEGER"
  return lookup;
  return(lokup); # want "did you mean lookup?"
  return; # want "must say where to go next"
}
