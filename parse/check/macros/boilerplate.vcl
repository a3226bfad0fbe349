# What a service runs when it has no custom VCL.

sub vcl_recv {
  #FASTLY recv
  if (req.method == "GET" || req.method == "HEAD" || req.method == "FASTLYPURGE") {
    return(lookup);
  }
  return(pass);
}

sub vcl_hash {
  #FASTLY hash
  return(hash);
}

sub vcl_hit {
  #FASTLY hit
  if (obj.cacheable) {
    return(deliver);
  }
  return(pass);
}

sub vcl_miss {
  #FASTLY miss
  return(fetch);
}

sub vcl_pass {
  #FASTLY pass
}

sub vcl_fetch {
  declare local var.fastly_disable_restart_on_error BOOL;
  #FASTLY fetch
  if (req.restarts > 0) {
    set beresp.http.Fastly-Restarts = req.restarts;
  } else if (beresp.status == 500 || beresp.status == 503) {
    if (!var.fastly_disable_restart_on_error && (req.method == "GET" || req.method == "HEAD")) {
      restart;
    }
  }
  if (beresp.http.Set-Cookie) {
    set req.http.Fastly-Cachetype = "SETCOOKIE";
    return(pass);
  }
  if (std.strstr(beresp.http.Cache-Control, "private")) {
    set req.http.Fastly-Cachetype = "PRIVATE";
    return(pass);
  }
  if (beresp.status == 500 || beresp.status == 503) {
    set req.http.Fastly-Cachetype = "ERROR";
    set beresp.ttl = 1s;
    set beresp.stale_if_error = 5s;
    return(deliver);
  }
  if (beresp.http.Expires || std.strstr(beresp.http.Surrogate-Control, "max-age")) {
    return(deliver);
  }
  if (beresp.http.Cache-Control !~ "max-age|s-maxage") {
    include "fallback TTL";
  }
  return(deliver);
}

sub vcl_error {
  #FASTLY error
}

sub vcl_deliver {
  #FASTLY deliver
  return(deliver);
}

sub vcl_log {
  #FASTLY log
}
