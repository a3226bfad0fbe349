# The edge's entries go before the shield's.
set resp.http.Fastly-Debug-Digest = digest.hash_sha256(req.digest);
set resp.http.Fastly-Debug-Path = "(D " server.identity " " now.sec ") "
  if(resp.http.Fastly-Debug-Path, resp.http.Fastly-Debug-Path, "");
set resp.http.Fastly-Debug-TTL = "(" if(obj.hits == 0, "M", "H") " " server.identity " "
  if(req.http.Fastly-Tmp-Obj-TTL, req.http.Fastly-Tmp-Obj-TTL, "-") " "
  if(req.http.Fastly-Tmp-Obj-Grace, req.http.Fastly-Tmp-Obj-Grace, "-") " "
  if(resp.http.Age, resp.http.Age, "-") ") "
  if(resp.http.Fastly-Debug-TTL, resp.http.Fastly-Debug-TTL, "");
