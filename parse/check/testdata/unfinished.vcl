# What did not parse may declare the names in it, and no others.
table (broken) {} # want "syntax]"

sub vcl_recv {
  declare local var.half; # want "syntax]"
  log var.half table.lookup(broken, "a");
  switch (req.url) { case "a", "b": break; } # want "syntax]"
  log var.hal; # want "is not declared"
}

sub result STRING {
  return "a" +; # want "syntax]"
}
