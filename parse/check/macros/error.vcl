include "early settings";

# The redirect to TLS.
if (obj.status == 801) {
  set obj.http.Location = "https://" req.http.Host req.url;
  set obj.status = 301;
  set obj.response = "Moved Permanently";
  synthetic "";
  return(deliver);
}
include "snippets";
include "settings";
if (obj.status == 550) {
  return(deliver);
} else if (obj.status == 503 && req.restarts == 0 && req.http.Fastly-Restart-On-Error) {
  restart;
}
