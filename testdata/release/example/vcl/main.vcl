include "guards";
include "pages";

sub vcl_recv {
  #FASTLY recv
  set req.http.Fastly-Purge-Requires-Auth = "1";

  # A shield runs all this again, but there the client is another POP.
  if (fastly.ff.visits_this_service == 0 && req.restarts == 0) {
    call guard;
    call normalize;
  }

  if (req.url.path ~ "^/api/") {
    set req.backend = F_api;
    return(pass);
  }
  if (req.url.path ~ "^/admin(/|$)") {
    return(pass);
  }
  if (req.method != "GET" && req.method != "HEAD" && req.method != "FASTLYPURGE") {
    return(pass);
  }

  # Everyone shares the cached pages, so no cookie may shape them.
  unset req.http.Cookie;
  return(lookup);
}

sub vcl_fetch {
  #FASTLY fetch
  if (beresp.status >= 500) {
    if (stale.exists) {
      return(deliver_stale);
    }
    error 503;
  }
  if (beresp.http.Set-Cookie || beresp.http.Cache-Control ~ "private|no-store") {
    return(pass);
  }

  # The names of assets hold a digest, so their content never changes.
  if (req.url.path ~ "^/assets/" && beresp.status == 200) {
    set beresp.ttl = 365d;
    set beresp.http.Cache-Control = "public, max-age=31536000, immutable";
  }
  set beresp.stale_while_revalidate = 30s;
  set beresp.stale_if_error = 1d;
  return(deliver);
}

sub vcl_error {
  #FASTLY error

  # An origin that cannot be reached comes here, and never to vcl_fetch.
  if (obj.status >= 500 && obj.status < 600 && stale.exists) {
    return(deliver_stale);
  }
  call render_page;
  return(deliver);
}

sub vcl_deliver {
  #FASTLY deliver
  if (fastly.ff.visits_this_service == 0) {
    set resp.http.Strict-Transport-Security = "max-age=31536000";
    unset resp.http.X-Powered-By;
  }
  return(deliver);
}
