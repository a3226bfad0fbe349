sub vcl_log {
  #FASTLY log
  log "syslog " req.service_id " audit :: " # destination
    req.method " " // verb
    # the path, shortened
    substr(
      req.url.path,
      /* from */ 0, # c05 up to
      64
    )
    " " if(resp.status >= 500, /* bad */ "E", "-" /* c07 good */)
    /* before the semicolon */;
}
