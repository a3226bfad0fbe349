unset bereq.http.Fastly-Original-Cookie;
unset bereq.http.Fastly-Original-URL;
unset bereq.http.Fastly-Vary-String;
unset bereq.http.X-Varnish-Client;
if (req.http.Fastly-FF) {
  set bereq.http.Fastly-Client = "1";
}
if (req.http.Fastly-Temp-XFF == "") {
  unset bereq.http.X-Forwarded-For;
} else if (req.http.Fastly-Temp-XFF) {
  set bereq.http.X-Forwarded-For = req.http.Fastly-Temp-XFF;
}
