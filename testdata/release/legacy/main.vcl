# Each statement here has a finding that the baseline accepts.
table unused_table {}

sub vcl_recv {
  if (req.url ~ "%2E%2E") {
    error 900 "##[a reason that is long enough for its entry to end in a digest, which must come out the same in every release, é]";
  }
  set req.grace = 1m;
  set req.backend = F_elsewhere;
  set req.http.A = no.such;
  return(lookup);
}

sub vcl_hash {
  #FASTLY hash
  set req.hash += req.url;
  return(hash);
}

sub vcl_fetch {
  #FASTLY fetch
  set req.http.Status = beresp.status;
  if (beresp.status == 404) {
    restart;
  }
}

sub vcl_deliver {
  #FASTLY deliver
  set resp.http.Status = req.http.Status;
}
