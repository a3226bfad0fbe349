# The name says nothing of where it runs.
sub tidy_recv { set beresp.ttl = 1s; }

sub shorten { set beresp.ttl = 1s; set beresp.grace = 1s; } # want "in vcl_recv, from where shorten is called" "vcl_recv calls outer"
sub outer { call shorten; }
sub status INTEGER { return resp.status; } # want "cannot be read in vcl_fetch" "did you mean beresp.status?"
sub leave { return(deliver); } # want "return(deliver) cannot be used in vcl_miss"

sub nowhere {
  set beresp.ttl = 1s;
  set resp.status = 200; # want "warning[scope]" "where the rest of nowhere can run"
}

sub vcl_recv {
  call outer;
  log obj.status; # want "obj.status cannot be read in vcl_recv"
  set bereq.url = "/"; # want "did you mean req.url?"
  header.set(resp, "A", "b"); # want "resp cannot be used in vcl_recv"
  log std.count(beresp.headers); # want "cannot be used in vcl_recv"
  esi; # want "warning[scope]" "has no effect" "move it to vcl_fetch"
  synthetic.base64 "YQ=="; # want "vcl_error"
  return(hash); # want "write return(lookup)"
}

sub vcl_hash {
  set req.hash += req.url;
  log req.hash; # want "can be set, but not read"
  error 600; # want "error cannot be used in vcl_hash"
  return(hash);
}

sub vcl_hit {
  set obj.ttl = 1s;
  set obj.status = 200; # want "cannot be set in vcl_hit"
  restart;
}

sub vcl_miss {
  call leave;
  restart; # want "restart cannot be used in vcl_miss"
  return(deliver_stale);
}

sub vcl_pass {
  return(restart); # want "write return(pass) or return(error)"
}

sub vcl_fetch {
  call tidy_recv;
  call outer;
  call leave;
  log status();
  if (resp.status == 500 || resp.status == 503) {} # want "did you mean beresp.status?"
  return(hit_for_pass);
}

sub vcl_error {
  return(error); # want "cannot be used in vcl_error"
  return(deliver_stale);
}

sub vcl_deliver {
  resp.tarpit(1);
  unset beresp.http.Server; # want "did you mean resp.http.Server?"
}

sub vcl_log {
  early_hints("link: </a>"); # want "cannot be used in vcl_log"
}

sub vcl_pipe { # want "warning[refused]" "vcl_pipe in custom VCL"
  set bereq.http.Connection = "close";
  return(pipe);
}
