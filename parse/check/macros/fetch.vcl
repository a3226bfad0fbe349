include "early settings";
if (beresp.http.Fastly-Debug-Path) {
  set beresp.http.Fastly-Debug-Path =
    "(F " server.identity " " now.sec ") " beresp.http.Fastly-Debug-Path;
} else {
  set beresp.http.Fastly-Debug-Path = "(F " server.identity " " now.sec ") ";
}
if (req.http.Fastly-Vary-String) {
  set beresp.http.Vary = "Fastly-Vary-String, " if(beresp.http.Vary, beresp.http.Vary, "");
}
include "snippets";
include "settings";
