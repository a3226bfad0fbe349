sub unused {
  log "</td><script>alert(1)</script>";
  if (req.http.A) { log "never"; }
}

sub vcl_recv {
  #FASTLY recv
  declare local var.kind STRING;
  if (req.url == "/a") {
    set var.kind = "a";
  } else if (req.url == "/b") {
    set var.kind = "b";
  }
  switch (var.kind) {
  case "a":
    break;
  case "c":
    call unused;
    break;
  }
  return(lookup);
}
