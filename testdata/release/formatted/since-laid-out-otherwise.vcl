if (req.url == "/a") {
  error 900;
} # vcl:ignore reserved-error-code
if (req.url == "/b") {
  error 900;
} # an ordinary comment
if (
  req.url ~ "a%2Fb" &&
  req.http.X-A-Rather-Long-Header-Name == "some value" &&
  req.http.X-Another-Long-Header-Name
) { // falco-ignore
  set req.grace = 1s;
  esi; /* vcl:ignore deprecated */
}

if (req.url.ext == "png") {} else if (req.url.ext == "gif") {} else {}

log {"syslog "} req.service_id {" audit :: "}
  {""agent":""}
  json.escape(substr(
    regsuball(req.http.User-Agent-As-Sent-By-Client, "[^A-Za-z0-9 ./]", ""),
    0,
    80
  )) {"","}
  {""pop":""} server.datacenter {"","country":""} client.geo.country_code
  {"","city":""} client.geo.city.utf8 {"""};
