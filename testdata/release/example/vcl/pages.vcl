# Turns an error into the page that the client sees.
sub render_page {
  if (obj.status == 601) {
    set obj.status = 308;
    set obj.response = "Permanent Redirect";
    set obj.http.Location = table.lookup(redirects, req.url.path);
    return;
  }

  set obj.http.Content-Type = "text/html; charset=utf-8";
  set obj.http.Cache-Control = "private, no-store";
  if (obj.status == 602) {
    set obj.status = 503;
    set obj.response = "Service Unavailable";
    set obj.http.Retry-After = "600";
    synthetic "<h1>We will be back in a few minutes</h1>";
  } else if (obj.status == 403) {
    synthetic "<h1>This page is for the newsroom</h1>";
  } else {
    synthetic "<h1>Something went wrong</h1>";
  }
}
