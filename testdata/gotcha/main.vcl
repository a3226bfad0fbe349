sub vcl_fetch {
  #FASTLY fetch
  set req.http.Origin-Status = beresp.status;
}

sub vcl_deliver {
  #FASTLY deliver
  set resp.http.Origin-Status = req.http.Origin-Status;
}
