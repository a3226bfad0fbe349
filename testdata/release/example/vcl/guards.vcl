# Answers the requests that should never reach an origin.
sub guard {
  if (table.contains(redirects, req.url.path)) {
    error 601;
  }
  if (req.url.path ~ "^/admin(/|$)" && client.ip !~ newsroom) {
    error 403;
  }
  if (table.lookup(flags, "maintenance") == "on" && client.ip !~ newsroom) {
    error 602;
  }
}

# Makes the requests for one page share one cached object.
sub normalize {
  set req.url = querystring.regfilter(req.url, "^(utm_.*|fbclid|gclid)$");
  set req.url = querystring.sort(req.url);

  # The origin varies on this: two editions, and not one for each country.
  set req.http.Edition = if(client.geo.country_code == "GB", "uk", "world");
}
