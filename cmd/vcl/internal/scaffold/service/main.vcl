sub vcl_recv {
  #FASTLY recv
  set req.http.Fastly-Purge-Requires-Auth = "1";

  # The edge answers this page itself. Remove it once your origin is running.
  if (req.url.path == "/") {
    error 600;
  }
  if (req.method != "GET" && req.method != "HEAD" && req.method != "FASTLYPURGE") {
    return(pass);
  }
  return(lookup);
}

sub vcl_fetch {
  #FASTLY fetch
  if (beresp.status >= 500 && stale.exists) {
    return(deliver_stale);
  }
  if (beresp.http.Set-Cookie || beresp.http.Cache-Control ~ "private|no-store") {
    return(pass);
  }
  set beresp.stale_if_error = 1h;
  return(deliver);
}

sub vcl_error {
  #FASTLY error
  if (obj.status == 600) {
    set obj.status = 200;
    set obj.response = "OK";
    set obj.http.Content-Type = "text/plain";
    synthetic "Hello from the edge. Edit main.vcl, save, and ask again." LF;
    return(deliver);
  }

  # An origin that cannot be reached comes here, and never to vcl_fetch.
  if (obj.status >= 500 && stale.exists) {
    return(deliver_stale);
  }
}
