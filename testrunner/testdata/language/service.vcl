table colours {
  "sky": "blue",
}

sub vcl_recv {
  #FASTLY recv
  if (req.url ~ "^/api/") {
    set req.backend = F_api;
  }
  log "recv " req.restarts;
  if (req.http.Pass || req.method == "POST" || req.method == "PUT") {
    return(pass);
  }
  return(lookup);
}

sub vcl_deliver {
  #FASTLY deliver
  if (req.http.Again && req.restarts == 0) {
    restart;
  }
  set resp.http.Client = client.ip " " req.protocol " " req.http.Host " " client.geo.country_code;
  set resp.http.Items = table.lookup(flags, "beta", "none") " " table.lookup(colours, "sky", "none");
  set resp.http.Now = now.sec;
  set resp.http.Pop = server.datacenter;
  set resp.http.Random = randomstr(16);
  return(deliver);
}
