log "100%"; # want expected two hex digits
log "%ff"; # want not valid UTF-8
log "%u12"; # want expected four hex digits
log "%uD800"; # want is a surrogate
log "%u{110000}"; # want lies beyond Unicode
log 9223372036854775808; # want out of range for an INTEGER
log 1e999; # want out of range for a FLOAT
log 5min; # want write 5m
log 1h30m; # want a duration has one unit
log 1.; # want digits on both sides
log 0XFF; # want must be in lower case
log 192.0.2.1; # want expected quotes around the address
log 'a'; # want use double quotes
log “a”; # want a smart quote
log "a"; # want a non-breaking space
log ​"a"; # want invisible character U+200B
log "a\"b"; # want a backslash does not escape a quote
log "a; # want expected a closing quote
log _a; # want must start with a letter
log ${a}; # want ${a} is a template placeholder
log <%= a %>; # want <%= a %> is a template placeholder
log __a_b__; # want __a_b__ is a template placeholder
log "${join("|", a)}"; # want ${join("|", a)} is a template placeholder
log ####TEXT####; # want ####TEXT#### is a template placeholder
log "fine";
# ---
synthetic {"{"error": "denied"}"}; # want a long string ends at the first
# ---
log {x"a"}; # want to close this long string
# ---
/* open # want to close this comment
