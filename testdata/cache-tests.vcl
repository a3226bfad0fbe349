# The service against which http-tests/cache-tests is run: see docs/differences.md.
# It is a reconstruction: the usual defaults, with no TTL unless the origin gives one.

sub vcl_fetch {
  #FASTLY fetch
  if (req.restarts == 0 && http_status_matches(beresp.status, "500,503")) {
    if (req.method == "GET" || req.method == "HEAD") {
      restart;
    }
  }
  if (beresp.http.Cache-Control ~ "(?i)no-store|private" || beresp.http.Set-Cookie) {
    return(pass);
  }
  if (beresp.http.Cache-Control ~ "max-?age" || beresp.http.Surrogate-Control ~ "max-age") {
    return(deliver);
  }
  if (!beresp.http.Expires) {
    set beresp.ttl = 0s;
  }
  return(deliver);
}
