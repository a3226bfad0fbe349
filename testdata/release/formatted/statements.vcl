sub vcl_recv {
  #FASTLY recv

  declare local var.plan STRING = "free";
  set var.n += -1;
  set var.ttl = 4 m;

  if (req.url.path ~ "^/old/" && !req.http.Cookie:beta) {
    error 601 "moved";
  } else if (req.method == "PURGE") {
    return(pass);
  }
  # Everything else is cached.
  elsif (!(req.http.A || req.http.B)) {
    unset req.http.Tmp-*;   # ours
    remove req.http.Cookie; # theirs
  } else {}
  switch (req.url.ext) {
  case "a":
    goto done;
    break;
  case ~ "b":
    fallthrough;
  default:
    break;
  }
  call route("a", 1);
  done:
  std.collect(req.http.Via);
}

sub fits(STRING var.s, REGEX var.re) BOOL {
  return var.s ~ var.re;
}
