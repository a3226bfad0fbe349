include "early settings";

# Logging can still find these once the response has lost them.
set req.http.Surrogate-Key = resp.http.Surrogate-Key;
set req.http.Surrogate-Control = resp.http.Surrogate-Control;

# Only another node, or a client that asks, is shown how the object was cached.
if (req.http.Fastly-FF || req.http.Fastly-Debug) {
  include "debug";
} else {
  unset resp.http.Surrogate-Key;
  unset resp.http.Surrogate-Control;
  unset resp.http.Fastly-Debug-Path;
  unset resp.http.Fastly-Debug-TTL;
  unset resp.http.Fastly-Debug-Digest;
}
unset resp.http.X-Varnish;

# Each of these lists has the shield's entry first.
if (resp.http.X-Served-By) {
  set resp.http.X-Served-By = resp.http.X-Served-By ", " server.identity;
} else {
  set resp.http.X-Served-By = server.identity;
}
if (resp.http.X-Cache) {
  set resp.http.X-Cache = resp.http.X-Cache if(std.prefixof(fastly_info.state, "HIT"), ", HIT", ", MISS");
} else {
  set resp.http.X-Cache = if(std.prefixof(fastly_info.state, "HIT"), "HIT", "MISS");
}
if (resp.http.X-Cache-Hits) {
  set resp.http.X-Cache-Hits = resp.http.X-Cache-Hits ", " obj.hits;
} else {
  set resp.http.X-Cache-Hits = obj.hits;
}
if (req.http.X-Timer) {
  set resp.http.X-Timer = req.http.X-Timer ",VE" time.elapsed.msec;
}

if (resp.http.Vary) {
  if (std.strstr(resp.http.Vary, "Fastly-Vary-String,")) {
    set resp.http.Vary = regsub(resp.http.Vary, "Fastly-Vary-String, ?", "");
  }
  if (std.replaceall(resp.http.Vary, " ", "") == "") {
    unset resp.http.Vary;
  }
}
if (resp.status == 550) {
  return(deliver);
}
include "snippets";
include "settings";
