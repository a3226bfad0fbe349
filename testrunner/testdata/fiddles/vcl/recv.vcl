if (req.url.path == "/ping") {
  error 200;
}
