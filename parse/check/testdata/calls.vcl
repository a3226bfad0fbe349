table words { "a": "b" }
table limits INTEGER { "a": 1 }
ratecounter hits {}
penaltybox banned {}

sub arguments {
  log substr(req.restarts, 0) math.floor(1) addr.is_ipv4("192.0.2.1") regsub(req.url, "a", "b" req.url);
  log time.add(now, std.integer2time(60));
  log std.time(req.http.Date, 0s);
  log std.strlen(1); # want "argument s of std.strlen must be a STRING"
  log std.itoa(math.PI); # want "must be an INTEGER, not a FLOAT"
  log math.floor("1"); # want "must be a FLOAT"
  log addr.is_ipv4(req.http.A); # want "std.ip("
  log time.is_after(now, 1s); # want "must be a TIME"
  log substr("a"); # want "takes 2 to 3 arguments, not 1" "substr(STRING s"
  log uuid.version4(1); # want "takes no arguments"
  header.filter(); # want "1 or more arguments"
}

sub constants {
  log addr.extract_bits(client.ip, 96, 32) subfield(req.url, "a", "&");
  log addr.extract_bits(client.ip, 0, 33); # want "from 0 to 32 bits"
  log addr.extract_bits(client.ip, 100, 32); # want "outside the 128"
  log addr.extract_bits(client.ip, req.restarts, 1); # want "must be a literal"
  log subfield(req.url, "a", "&&"); # want "one character"
  log header.get("req", "A"); # want "drop the quotes"
  log digest.rsa_verify(sha265, "", "", ""); # want "did you mean sha256?"
  std.collect(req.url); # want "takes a whole header"
}

sub declared {
  log table.lookup(words, "a") table.lookup_integer(limits, "a", 0) table.contains(limits, "a");
  log ratelimit.check_rate(client.ip, hits, 1, 10, 100, banned, 2m) ratecounter.hits.rate.10s;
  log table.lookup(limits, "a"); # want "needs a table of STRING" "use table.lookup_integer"
  log table.lookup("words", "a"); # want "must be a TABLE"
  log ratecounter.hit.rate.10s; # want "rate counter hit is not declared" "hits"
  log backend.nope.healthy; # want "backend nope is not declared"
}

sub plain(STRING var.s) {}
sub typed(FLOAT var.f) BOOL { return var.f > 1; }
sub callers {
  call plain(req.restarts);
  if (typed(1)) {}
  call plain; # want "takes 1 argument, not 0" "plain(STRING var.s)"
  call plain(1); # want "argument var.s of plain"
  call typed(1); # want "call cannot run it"
  plain("a"); # want `write call plain("a");`
  log plain("a"); # want "has no result"
  typed(1); # want "must be used"
  std.tolower("A"); # want "must be used"
  log h2.push("/a"); # want "has no result"
  call vcl_recv; # want "cannot be called"
  call std.collect(req.http.A); # want "without the word call"
}

sub misspellings(STRING var.plan) {
  call palin; # want "subroutine palin is not declared" "did you mean plain?"
  log std.tolowr("A"); # want "did you mean std.tolower?"
  log tolower("A"); # want "did you mean std.tolower?"
  log std.substr("A", 1); # want "did you mean substr?"
  log req.ulr; # want "did you mean req.url?"
  log req.htp.Host; # want "did you mean req.http.Host?"
  log req.headers.Host; # want "did you mean req.http.Host?"
  log req.http.; # want "add the header's name"
  set words = "a"; # want "words is a TABLE"
  log plan; # want "did you mean var.plan?"
  log var.plna; # want "did you mean var.plan?"
  log GET; # want `quote it: "GET"`
  log uuid.version4; # want "call it"
  log re.group.20; # want "to re.group.19"
  log re.group.19 time.now time.now.sec;
}
