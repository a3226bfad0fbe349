include "early settings";

# A hit before a restart may have left these.
unset req.http.Fastly-Tmp-Obj-TTL;
unset req.http.Fastly-Tmp-Obj-Grace;

# This header asks whether the object is cached, and must not fetch it.
if (req.http.Fastly-Check-SHA1) {
  error 550 "Doesnt exist";
}
include "bereq";
set req.http.Fastly-Cachetype = "MISS";
include "snippets";
include "settings";
