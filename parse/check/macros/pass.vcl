include "early settings";
include "bereq";
set req.http.Fastly-Cachetype = "PASS";
include "snippets";
include "settings";
