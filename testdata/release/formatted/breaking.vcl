if (
  req.http.Host == "catalogue.example.com" &&
  (req.url.path ~ "^/garden/" || req.url.path ~ "^/kitchen/") &&
  !req.http.Cookie:basket
) {
  set req.http.Summary = "host=" + req.http.Host + " path=" + req.url.path +
    " country=" + client.geo.country_code + " protocol=" + req.proto;
}
if (
  req.restarts == 0 &&
  req.method == "GET"
) {
  esi;
}
set req.url = querystring.regfilter(
  req.url,
  "^(campaign_source|campaign_medium|campaign_name|campaign_term)$"
);
if (req.url.path ~ "^/(one-long-pattern|has-no-place-to-break|so-it-stays-on-the-line|of-its-condition)$") {
  esi;
}
log "syslog " req.service_id " audit :: "
  req.method " "
  req.url;
set req.http.Key =
  req.http.A
  req.http.B;
synthetic {"<html>
   <p>"} obj.status {"</p>
</html>"};
